//! The `tensor` example.

use std::io::Read;

use test_support::data::{Rng, noise};

use crate::models::{data_start, model, sample, sample_tensors, weights, with_header};
use crate::support::{Folder, TENSOR, stderr, stdout, terminal};

/// Packs `model` to `packed` and restores it. Returns the packed size in percent.
fn round_trip(folder: &Folder, model: &[u8], options: &str) -> f64 {
    folder.write("model", model);
    folder.succeed(&format!("pack -f model packed {options}"));
    assert!(folder.succeed(&format!("unpack packed - {options}")).stdout == model);
    100.0 * folder.read("packed").len() as f64 / model.len() as f64
}

#[test]
fn a_model_shrinks_by_type_and_comes_back_bit_for_bit() {
    let folder = TENSOR.folder(&[("model", &sample())]);
    let report = stdout(&folder.succeed("pack model packed"));
    let sizes = |name| {
        let row = report.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        let mut numbers = row.split_whitespace().map(|number| number.parse::<usize>().unwrap());
        (numbers.next().unwrap(), numbers.next().unwrap())
    };
    assert_eq!(sizes("total"), (sample().len(), folder.read("packed").len()));
    assert!(sizes("F32").1 < 800_000 * 85 / 100 && sizes("BF16").1 < 600_000 * 70 / 100);
    folder.succeed("unpack packed restored");
    assert!(folder.read("restored") == sample());
    assert!(huffio::decompress(&folder.read("packed")).unwrap() == sample());
    assert!(folder.shell("cat model | $TOOL pack - - | $TOOL unpack - -").stdout == sample());
    folder.refuses("$TOOL pack model packed", "already exists");
}

#[test]
fn every_type_packs_and_so_does_an_unknown_one() {
    let types = [
        (4, "F4"),
        (6, "F6_E2M3 F6_E3M2"),
        (8, "BOOL U8 I8 F8_E5M2 F8_E4M3 F8_E8M0 F8_E4M3FNUZ F8_E5M2FNUZ"),
        (16, "I16 U16 F16 BF16"),
        (32, "I32 U32 F32"),
        (64, "C64 F64 I64 U64"),
        (24, "F24"),
    ];
    let bytes = noise(240, 1);
    let tensors =
        types.iter().flat_map(|&(bits, names)| names.split(' ').map(move |name| (name, bits)));
    let tensors: Vec<_> =
        tensors.map(|(name, bits)| (name, name, 1920 / bits, &bytes[..])).collect();
    let folder = TENSOR.folder(&[]);
    round_trip(&folder, &model(&tensors), "");
    let rows =
        tensors.iter().map(|(name, _, count, _)| format!("{name}\t{name}\t[{count}]\t240\n"));
    assert_eq!(stdout(&folder.succeed("list packed")), rows.collect::<String>());
    round_trip(&folder, &model(&[]), "");
}

#[test]
fn what_is_not_a_whole_model_is_not_packed() {
    let whole = sample();
    let entry = |shape, offsets| {
        let json = format!(r#"{{"a":{{"dtype":"U8","shape":{shape},"data_offsets":{offsets}}}}}"#);
        with_header(&json, b"ab")
    };
    let folder = TENSOR.folder(&[]);
    for bytes in [
        &[][..],
        b"plain text, not a model",
        &whole[..99],
        &whole[..9000],
        &with_header("[]", b""),
        &with_header("{} x", b""),
        &entry("[1]", "[1,2]"),
        &entry("[2]", "[2,0]"),
        &entry("[3]", "[0,2]"),
        &entry("[18446744073709551615]", "[0,18446744073709551615]"),
    ] {
        folder.write("model", bytes);
        folder.refuses("$TOOL pack model packed", "not a safetensors file");
        folder.refuses("cat model | $TOOL pack - packed", "not a safetensors file");
    }
}

#[test]
fn bytes_after_the_last_tensor_come_back() {
    let folder = TENSOR.folder(&[]);
    for (model, rest) in [(sample(), noise(300_000, 8)), (sample(), vec![0]), (model(&[]), vec![1])]
    {
        let padded = [model, rest].concat();
        folder.write("base", &padded);
        for options in ["--base base", ""] {
            round_trip(&folder, &padded, options);
            let line = format!("cat model | $TOOL pack - - {options} | $TOOL unpack - - {options}");
            assert!(folder.shell(&line).stdout == padded);
        }
        assert!(huffio::decompress(&folder.read("packed")).unwrap() == padded);
    }
}

#[test]
fn no_start_of_a_packed_model_passes_for_a_whole_stream() {
    let bytes = noise(97, 9);
    let folder = TENSOR.folder(&[]);
    round_trip(&folder, &model(&[("a", "U8", 97, &bytes), ("b", "I8", 97, &bytes)]), "");
    let packed = folder.read("packed");
    assert!((0..packed.len()).all(|len| huffio::decompress(&packed[..len]).is_err()));
}

#[test]
fn a_cut_or_damaged_file_is_not_unpacked() {
    let (original, folder) = (sample(), TENSOR.folder(&[]));
    round_trip(&folder, &original, "");
    let packed = folder.read("packed");
    let mut flipped = packed.clone();
    flipped[packed.len() / 4] ^= 1;
    for (bytes, words) in [
        (&original[..], "not a huffio stream"),
        (&packed[..9000], "truncated"),
        (&huffio::compress(&original[..data_start(&original)]), "incomplete"),
        (&packed.repeat(2), "more after its last tensor"),
        (&flipped, "damaged"),
    ] {
        folder.write("packed", bytes);
        folder.refuses("$TOOL unpack packed out", words);
    }
}

#[test]
fn get_writes_one_tensor_and_decodes_no_other() {
    let folder = TENSOR.folder(&[("base", &model(&[("half", "BF16", 2, b"abcd")]))]);
    for options in ["", "--base base"] {
        round_trip(&folder, &sample(), options);
        for (name, _, bytes) in sample_tensors() {
            folder.succeed(&format!("get -f packed {name} out {options}"));
            assert!(folder.read("out") == bytes, "{name}");
            let piped = folder.shell(&format!("cat packed | $TOOL get - {name} - {options}"));
            assert!(piped.status.success() && piped.stdout == bytes, "{name}");
        }
        folder.refuses(&format!("$TOOL get packed den new {options}"), "no tensor \"den\"");

        let mut damaged = folder.read("packed");
        damaged[100_000] ^= 1;
        folder.write("packed", &damaged);
        folder.refuses(&format!("$TOOL get packed dense new {options}"), "damaged");
        let half = folder.succeed(&format!("get packed half - {options}")).stdout;
        assert!(half == sample_tensors()[1].2);
        assert!(stdout(&folder.succeed("list packed")).contains("dense\tF32\t[200000]\t800000\n"));
    }
}

#[test]
fn a_checkpoint_takes_little_more_than_its_changes() {
    let (base, mut rng) = (sample(), Rng(3));
    let folder = TENSOR.folder(&[("base", &base)]);
    assert!(round_trip(&folder, &base, "--base base") < 0.1);

    let mut changed = base.clone();
    for byte in &mut changed[data_start(&base)..] {
        *byte ^= if rng.below(100) == 0 { 1 + rng.below(255) as u8 } else { 0 };
    }
    let size = round_trip(&folder, &changed, "--base base");
    assert!(size < 2.2, "{size}");
}

#[test]
fn a_fine_tune_may_add_drop_move_and_grow_tensors() {
    let (old, other, mut rng) = (weights(270_000, 2, 4), weights(20_000, 2, 5), Rng(6));
    let nudge = |&pair| (u16::from_le_bytes(pair) + rng.below(8) as u16 - 4).to_le_bytes();
    let mut new: Vec<u8> = old.as_chunks().0.iter().flat_map(nudge).collect();
    new.extend(&other[..200]);
    let base = model(&[("dropped", "U8", 3, b"abc"), ("table", "BF16", 270_000, &old)]);
    let tuned = model(&[("table", "BF16", 270_100, &new), ("added", "BF16", 20_000, &other)]);
    let folder = TENSOR.folder(&[("base", &base)]);
    let size = round_trip(&folder, &tuned, "--base base");
    assert!(size < 27.0, "{size}");

    let unrelated = model(&[("table", "BF16", 270_000, &weights(270_000, 2, 7))]);
    let alone = round_trip(&folder, &unrelated, "");
    assert!(round_trip(&folder, &unrelated, "--base base") < alone + 1.0);
}

#[test]
fn a_tensor_that_grew_or_shrank_is_matched_as_far_as_it_can_be() {
    let rows = weights(400_000, 2, 10);
    let folder = TENSOR.folder(&[]);
    for (old, new) in [(102_400, 102_912), (102_912, 102_400), (300_000, 300_512), (9000, 12_000)] {
        // The base may end with the table, or go on.
        for after in [&[][..], &noise(9000, 11)] {
            let table = |count: usize| ("table", "BF16", count, &rows[..2 * count]);
            folder.write("base", &model(&[table(old), ("next", "U8", after.len(), after)]));
            round_trip(&folder, &model(&[table(new)]), "--base base");
            let (size, added) = (folder.read("packed").len(), 2 * new.saturating_sub(old));
            assert!(size < 500 + added * 3 / 2, "{old} to {new}: {size}");
        }
    }
}

#[test]
fn a_base_that_does_not_help_is_said_to_be_needless_and_is() {
    let (ones, other) = (vec![1; 9000], noise(9000, 12));
    let plain = model(&[("a", "U8", 9000, &ones)]);
    for (name, dtype) in [("renamed", "U8"), ("a", "I8"), ("a", "U8")] {
        let base = model(&[(name, dtype, 9000, &other)]);
        let folder = TENSOR.folder(&[("model", &plain), ("base", &base)]);
        assert!(stderr(&folder.succeed("pack model packed --base base")).contains("not needed"));
        assert!(folder.succeed("unpack packed -").stdout == plain);
        assert!(folder.succeed("get packed a -").stdout == ones);
        assert!(folder.succeed("unpack packed - --base base").stdout == plain);
    }
}

#[test]
fn a_wrong_or_missing_base_is_refused() {
    let mut wrong = sample();
    *wrong.last_mut().unwrap() ^= 1;
    let folder = TENSOR.folder(&[("base", &sample()), ("wrong", &wrong), ("text", b"some text")]);
    round_trip(&folder, &sample(), "--base base");
    for command in ["$TOOL unpack packed out", "$TOOL get packed dense out"] {
        folder.refuses(command, "name that with --base");
        folder.refuses(&format!("{command} --base wrong"), "wrong base");
        folder.refuses(&format!("{command} --base absent"), "cannot open absent");
    }
    folder.refuses("$TOOL pack model out --base text", "the base text: not a safetensors file");
    folder.refuses("$TOOL unpack -f packed base --base base", "is the input file");
}

#[test]
fn a_terminal_gets_a_progress_bar_and_no_data() {
    let folder = TENSOR.folder(&[("model", &sample())]);
    let (mut screen, terminal) = terminal();
    let mut pack = folder.command("pack model packed");
    let packed = pack.env("TERM", "xterm").stderr(terminal.try_clone().unwrap()).output().unwrap();
    assert!(packed.status.success());
    let mut unpack = folder.command("unpack packed -");
    unpack.stdout(terminal.try_clone().unwrap()).stderr(terminal);
    assert!(!unpack.status().unwrap().success());

    let mut shown = Vec::new();
    while !shown.ends_with(b"to a terminal") {
        shown.push(0);
        screen.read_exact(shown.last_chunk_mut::<1>().unwrap()).unwrap();
    }
    assert!(String::from_utf8_lossy(&shown).contains("/1.34 MiB"));
    assert_eq!(folder.succeed("pack -f model packed").stderr, b"");
}

/// Packs and restores a model of `json` and so many zeros, with 64 MiB of address space.
#[cfg(target_os = "linux")]
fn assert_fits_in_64_mib(json: &str, zeros: u64) {
    let header = with_header(json, b"");
    let folder = TENSOR.folder(&[("model", &header)]);
    let file = std::fs::File::options().write(true).open(folder.path("model")).unwrap();
    file.set_len(header.len() as u64 + zeros).unwrap();
    for options in ["", "--base model"] {
        let output = folder.shell(&format!(
            "ulimit -v 65536; $TOOL pack model - {options} | $TOOL unpack - - {options} | cmp - model"
        ));
        assert!(output.status.success(), "{}", stderr(&output));
    }
}

#[cfg(target_os = "linux")]
fn bytes_entry(name: u64, start: u64, len: u64) -> String {
    format!(r#""{name}":{{"dtype":"U8","shape":[{len}],"data_offsets":[{start},{}]}}"#, start + len)
}

#[test]
#[cfg(target_os = "linux")]
fn a_model_may_be_larger_than_memory() {
    assert_fits_in_64_mib(&format!("{{{}}}", bytes_entry(0, 0, 70 << 20)), 70 << 20);
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "long"]
fn so_may_its_header() {
    let mut entries: Vec<_> = (0..100_000).map(|at| bytes_entry(at, at, 1)).collect();
    entries.push(format!(r#""__metadata__":{{"notes":"{}"}}"#, "long ".repeat(14_000_000)));
    assert_fits_in_64_mib(&format!("{{{}}}", entries.join(",")), 100_000);
}
