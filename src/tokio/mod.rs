//! Adapters for `tokio`. They write and read the same streams as those for `std::io`.
//!
//! ```
//! use tokio::io::{AsyncReadExt, AsyncWriteExt};
//!
//! # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
//! let mut encoder = huffio::tokio::Encoder::new(Vec::new());
//! encoder.write_all(b"over any socket, pipe or file").await?;
//! encoder.shutdown().await?;
//! let frame = encoder.into_inner();
//!
//! let mut text = String::new();
//! huffio::tokio::Decoder::new(&frame[..]).read_to_string(&mut text).await?;
//! assert_eq!(text, "over any socket, pipe or file");
//! # Ok::<(), std::io::Error>(())
//! # })?;
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! `tokio::io::copy` and `copy_buf` flush whenever their reader waits, as a file does all the time,
//! and each flush ends a block. That suits a live connection. For the smallest output, and the very
//! bytes that `std::io::copy` gives, copy with a loop:
//!
//! ```
//! use tokio::io::{AsyncReadExt, AsyncWriteExt};
//!
//! # tokio::runtime::Builder::new_current_thread().build()?.block_on(async {
//! # let mut file = &b"any reader"[..];
//! let (mut encoder, mut piece) = (huffio::tokio::Encoder::new(Vec::new()), vec![0; 64 << 10]);
//! while let len @ 1.. = file.read(&mut piece).await? {
//!     encoder.write_all(&piece[..len]).await?;
//! }
//! encoder.shutdown().await?;
//! # assert_eq!(encoder.into_inner(), huffio::compress(b"any reader"));
//! # Ok::<(), std::io::Error>(())
//! # })?;
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! Every call is cancel-safe: one that is pending has taken nothing and lost nothing. The coding
//! runs in the task that polls, whatever the `threads` options say, since waiting for another
//! thread would block the runtime. After a block or two the adapters yield, even if the inner value
//! is always ready.

mod budget;
mod decoder;
mod encoder;

pub use decoder::Decoder;
pub use encoder::Encoder;
