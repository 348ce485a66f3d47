//! Frames: headers, checksums and the state machine, with no I/O.
