//! The worked examples in docs/format.md are what they say.

const FORMAT: &str = include_str!("../../docs/format.md");

/// The bytes of the first listing after `heading`: the hexadecimal pairs that start each line.
fn listing(heading: &str) -> Vec<u8> {
    let (_, section) = FORMAT.split_once(heading).unwrap();
    let (_, listing) = section.split_once("```text").unwrap();
    let lines = listing.lines().take_while(|line| !line.starts_with("```"));
    let pairs = lines.flat_map(|line| line.split("  ").next().unwrap().split_whitespace());
    pairs.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
}

#[test]
fn each_example_decodes_to_its_text() {
    let examples = [
        ("### Stored blocks", String::from("huffio!")),
        ("### The table layout", "abracadabra".repeat(2)),
        ("### The pivot layout", "abracadabra".repeat(2)),
        ("### A dictionary", "to be, ".repeat(5) + "to too "),
    ];
    for (heading, text) in examples {
        assert_eq!(huffio::decompress(&listing(heading)).unwrap(), text.as_bytes(), "{heading}");
    }
}
