//! What scripts that were written for gzip expect of `huff`.

use test_support::data;

use crate::support::{HUFF, stdout};

#[test]
fn zeros_may_follow_the_last_frame_and_nothing_else() {
    let plain = data::text(300_000, 1);
    let frames = huffio::compress(&plain).repeat(2);
    for zeros in [1, 2, 511, 1 << 20] {
        let padded = [&frames[..], &vec![0; zeros]].concat();
        let folder = HUFF.folder(&[("a.huf", &padded), ("b.huf", &[&padded[..], b"x"].concat())]);
        assert!(folder.succeed("-dc a.huf").stdout == plain.repeat(2));
        assert!(folder.shell("cat a.huf | $TOOL -d -T2").stdout == plain.repeat(2));
        for args in ["-l", "-lt"] {
            let row = stdout(&folder.succeed(&format!("-q {args} a.huf")));
            let sizes: Vec<_> = row.split_whitespace().take(2).collect();
            assert_eq!(sizes, [&padded.len().to_string(), "600000"]);
        }
        for args in ["-d", "-t", "-l"] {
            folder.refuses(&format!("$TOOL {args} b.huf"), "b.huf");
        }
    }
    let cut = [&frames[..frames.len() - 9], &[0; 512]].concat();
    let folder = HUFF.folder(&[("cut.huf", &cut), ("zeros.huf", &[0; 512])]);
    folder.refuses("$TOOL -d --rm cut.huf", "cut.huf");
    folder.refuses("$TOOL -d --rm zeros.huf", "not a huffio stream");
}

#[test]
fn forced_to_standard_output_a_plain_file_is_copied() {
    let frame = huffio::compress(b"packed ");
    let folder = HUFF.folder(&[("a.huf", &frame), ("b", b"plain"), ("c", b"!"), ("empty", b"")]);
    assert_eq!(folder.succeed("-dcf a.huf b empty c").stdout, b"packed plain!");
    assert_eq!(folder.shell("cat b | $TOOL -df").stdout, b"plain");
    folder.refuses("$TOOL -dc b", "not a huffio stream");
    folder.refuses("$TOOL -df b -o out", "not a huffio stream");
}

#[test]
fn the_suffix_may_be_chosen_left_out_or_in_capitals() {
    let folder = HUFF.folder(&[("a", b"a"), ("B.HUF", &huffio::compress(b"b"))]);
    folder.succeed("--rm -S -z a");
    assert_eq!(folder.names(), ["B.HUF", "a-z"]);
    folder.succeed("-d --rm --suffix=-z a B.HUF");
    assert_eq!((folder.read("a"), folder.read("B")), (b"a".into(), b"b".into()));
    folder.succeed("--rm a");
    assert_eq!(folder.succeed("-dc a").stdout, b"a");
    for suffix in ["", "/x"] {
        folder.fail(&format!("B --suffix={suffix}"), "a suffix is not empty");
    }
}

#[test]
fn long_flags_are_known_by_gzips_names_and_by_their_starts() {
    let folder = HUFF.folder(&[("a", b"a")]);
    folder.succeed("--keep --no-name --name -nN --rsyncable --synchronous --silent --best a");
    for args in ["--decompress --stdout", "--uncompress --to-stdout", "--decomp --std", "--dec -c"]
    {
        assert_eq!(folder.succeed(&format!("{args} a.huf")).stdout, b"a", "{args}");
    }
}
