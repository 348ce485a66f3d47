//! How the small examples treat standard input and output.

use crate::support::{CLASSIC, DEFLATE, INFLATE, INSPECT, JPEG};

#[test]
fn classic_takes_a_dash_for_a_standard_stream() {
    let folder = CLASSIC.folder(&[("in", b"bccca")]);
    assert_eq!(folder.output_of("$TOOL encode canonical in -"), b"\x01\x03\x01\x02\x02cab\xc4");
    let line = "$TOOL encode canonical - - < in | $TOOL decode canonical - -";
    assert_eq!(folder.output_of(line), b"bccca");
    assert_eq!(folder.names(), ["in"]);
    folder.refuses("$TOOL encode table in - --codes -", "two of the files");
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_or_full_output_is_an_error() {
    let gzip = DEFLATE.folder(&[("in", b"text")]).output_of("$TOOL in");
    for (tool, args, input) in [
        (&CLASSIC, "encode canonical in -", &b"text"[..]),
        (&DEFLATE, "in", b"text"),
        (&crate::support::HPACK, "encode text", b""),
        (&INFLATE, "in", &gzip),
        (&INSPECT, "in", b"text"),
        (&JPEG, "in", &test_support::jpeg::file([8, 8], &[[1, 1]], 0, 1)),
    ] {
        for redirection in [">&-", "> /dev/full"] {
            let line = format!("$TOOL {args} {redirection}");
            tool.folder(&[("in", input)]).refuses(&line, "cannot write standard output");
        }
    }
}

#[test]
fn a_missing_file_is_named() {
    for tool in [&DEFLATE, &INFLATE, &INSPECT, &JPEG] {
        tool.folder(&[]).refuses("$TOOL absent", "absent");
    }
}
