//! The `jpeg` example, alone and against libjpeg-turbo's programs.

use test_support::{data, jpeg};

use crate::support::{Folder, JPEG, stderr};

const COLOUR: [[u8; 2]; 3] = [[2, 2], [1, 1], [1, 1]];

/// The place of the first such marker.
fn find(file: &[u8], marker: u8) -> usize {
    file.windows(2).position(|pair| pair == [0xff, marker]).unwrap()
}

/// The application segments and comments, in order.
fn metadata(file: &[u8]) -> Vec<&[u8]> {
    let (mut rest, mut found) = (&file[2..], Vec::new());
    while rest[1] != 0xda {
        let len = 2 + usize::from(u16::from_be_bytes([rest[2], rest[3]]));
        let segment = rest.split_off(..len).unwrap();
        found.extend(matches!(segment[1], 0xe0..=0xef | 0xfe).then_some(segment));
    }
    found
}

/// Asserts that the file `in` keeps its pixels and its metadata, and shrinks as under `jpegtran`.
fn assert_recodes(folder: &Folder, what: &str) {
    folder.output_of("$TOOL in > out");
    assert!(folder.output_of("djpeg in") == folder.output_of("djpeg out"), "{what}");
    let (before, ours) = (folder.read("in"), folder.read("out"));
    assert_eq!(metadata(&before), metadata(&ours), "{what}");
    let theirs = folder.output_of("jpegtran -copy all -optimize in").len();
    assert!(ours.len() <= theirs + theirs / 500, "{what}: {} for {theirs}", ours.len());
}

/// A folder with the image `ppm`: gradients and noise, whose sides fill no whole block.
fn folder_with_image() -> Folder {
    let (width, height) = (149, 83);
    let mut image = format!("P6 {width} {height} 255\n").into_bytes();
    let samples = data::noise(3 * width * height, 1).into_iter().enumerate();
    image.extend(samples.map(|(at, noise)| {
        let (x, y) = (at / 3 % width, at / 3 / width);
        ((x * (1 + at % 3) + y) as u8).wrapping_add(noise >> (y / 11))
    }));
    JPEG.folder(&[("ppm", &image)])
}

#[test]
fn a_file_shrinks_once_and_keeps_its_comment() {
    let file = jpeg::file([70, 41], &COLOUR, 2, 1);
    let folder = JPEG.folder(&[("in", &file), ("more", &[&file[..], b"more"].concat())]);
    let recoded = folder.output_of("$TOOL in | tee out");
    assert!(recoded.len() < file.len() && metadata(&recoded) == [b"\xff\xfe\0\x0ba comment"]);
    assert_eq!(folder.output_of("$TOOL < out"), recoded);
    let output = folder.succeed("more");
    assert!(output.stdout == recoded && stderr(&output).contains("left out 4 bytes"));
}

#[test]
fn a_cut_file_is_refused_wherever_it_ends() {
    let (file, folder) = (jpeg::file([24, 8], &[[1, 1]], 1, 2), JPEG.folder(&[]));
    for end in (2..file.len()).filter(|end| end % 7 == 0 || *end > find(&file, 0xda)) {
        folder.write("in", &file[..end]);
        assert!(folder.fail("in", "truncated").stdout.is_empty());
    }
}

#[test]
fn bad_input_is_named() {
    let (good, folder) = (jpeg::file([40, 40], &COLOUR, 1, 3), JPEG.folder(&[]));
    let [frame, table, scan, restart] = [0xc0, 0xc4, 0xda, 0xd0].map(|it| find(&good, it));
    let with = |at: usize, bytes: &[u8]| [&good[..at], bytes, &good[at + bytes.len()..]].concat();
    for (file, cause) in [
        (vec![], "not a JPEG file"),
        (vec![0xff, 0xd8, 0xff, 0xd9], "before each component has had a scan"),
        (with(frame + 1, &[0xc2]), "progressive"),
        (with(frame + 1, &[0xc3]), "lossless"),
        (with(frame + 1, &[0xc9]), "arithmetic"),
        (with(frame + 2, &[0, 1]), "length is under 2"),
        (with(frame + 4, &[12]), "12 bits"),
        (with(frame + 5, &[0, 0]), "height of 0"),
        (with(frame + 5, &[0xff; 4]), "too short for an image of its size"),
        (with(frame + 11, &[0x05]), "sampling factor"),
        (with(frame + 11, &[0x44]), "too many blocks"),
        (with(frame + 12, &[1]), "quantization table is missing"),
        (with(table + 5, &[4, 0, 0, 0]), "over-subscribed"),
        (with(table + 21, &[12; 4]), "DC coefficient is out of range"),
        (with(scan + 5, &[9]), "component 9 is not in the frame"),
        (with(scan + 6, &[0x11]), "Huffman table is missing"),
        (with(scan + 14, &[0xf0]), "unassigned bit pattern"),
        (with(restart + 1, &[0xd1]), "restart marker is missing"),
        ([&good[..restart - 9], &good[restart..]].concat(), "ends too soon"),
        ([&good[..restart], &[0, 0], &good[restart..]].concat(), "goes on after its last block"),
    ] {
        folder.write("in", &file);
        folder.refuses("$TOOL in", cause);
    }
}

#[test]
#[ignore = "needs libjpeg-turbo-progs"]
fn any_sampling_and_restart_interval_keeps_its_pixels() {
    let folder = folder_with_image();
    let samplings = ["1x1", "2x1", "1x2", "2x2", "4x1", "3x2", "2x4", "2x2,2x1,1x2", "1x1,2x2,1x1"];
    for sampling in samplings {
        for restart in ["0", "1B", "7B", "2"] {
            let line = format!("cjpeg -sample {sampling} -restart {restart} ppm > in");
            folder.output_of(&line);
            assert_recodes(&folder, &line);
        }
    }
}

#[test]
#[ignore = "needs libjpeg-turbo-progs"]
fn other_colours_qualities_and_scans_keep_their_pixels() {
    let folder = folder_with_image();
    folder.write("scans", b"0; 1 2;");
    for options in [
        "-grayscale",
        "-grayscale -sample 2x2 -restart 3B",
        "-rgb",
        "-quality 100",
        "-quality 1",
        "-optimize",
        "-scans scans -restart 5B",
    ] {
        folder.output_of(&format!("cjpeg {options} ppm | wrjpgcom -comment note > in"));
        assert_recodes(&folder, options);
    }
    for size in [[1, 1], [255, 9], [17, 200]] {
        folder.write("in", &jpeg::file(size, &COLOUR, 3, 4));
        assert_recodes(&folder, "noise");
    }
}

#[test]
#[ignore = "needs libjpeg-turbo-progs"]
fn what_cjpeg_codes_in_other_ways_is_refused() {
    let folder = folder_with_image();
    for way in ["progressive", "arithmetic"] {
        folder.output_of(&format!("cjpeg -{way} ppm > in"));
        folder.refuses("$TOOL in", way);
    }
}

#[test]
#[ignore = "needs HUFFIO_DATA and libjpeg-turbo-progs"]
fn photographs_keep_their_pixels() {
    let folder = JPEG.folder(&[]);
    let vectors = ["testorig.jpg", "testimgint.jpg", "go-turns-two-280x360.jpeg"];
    let names = vectors.map(|name| format!("vectors/jpeg/{name}"));
    let data = std::env::var_os("HUFFIO_DATA").expect("HUFFIO_DATA names the data folder");
    for name in names.iter().map(String::as_str).chain(["corpus/hubble.jpg"]) {
        folder.write("in", &std::fs::read(std::path::Path::new(&data).join(name)).unwrap());
        assert_recodes(&folder, name);
    }
}
