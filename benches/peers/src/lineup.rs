//! Who races, and which pairs are compared.

use huffio::{DecodeOptions, EncodeOptions, Kernel, Layout, Symbols};
use peers::{Codec, Huff0, Huffio, HuffioRaw, Memcpy, Pivco};

use crate::general::{Lz4, Zlib, Zstd};

const LARGE: usize = 128 << 10;
const SMALL: [(usize, &str); 2] = [(4 << 10, "4K"), (1 << 10, "1K")];

/// The codecs of one race.
pub struct Lineup {
    pub codecs: Vec<Box<dyn Codec>>,
    /// The names of a codec, and of the peer that it is measured against.
    pub pairs: Vec<(String, String)>,
}

impl Lineup {
    fn add(&mut self, codec: impl Codec + 'static, peers: &[&str]) {
        self.pairs.extend(peers.iter().map(|&peer| (codec.name(), peer.to_owned())));
        self.codecs.push(Box::new(codec));
    }

    /// Every kernel and layout, against the fastest Huffman coders.
    pub fn huffman() -> Self {
        let mut lineup = Self { codecs: Vec::new(), pairs: Vec::new() };
        let (best, options) = (Kernel::default(), EncodeOptions::default);
        lineup.add(Huff0::new(LARGE), &[]);
        lineup.add(Pivco::new(LARGE), &[]);
        for kernel in Kernel::available() {
            let peers: &[&str] = match kernel.name() {
                "portable" | "sse4" => &["huff0/128K"],
                #[cfg(target_arch = "x86_64")]
                "avx2" if kernel != best => {
                    lineup.add(Pivco::avx2(LARGE), &[]);
                    &["huff0/128K", "pivco-avx2/128K"]
                }
                _ => &["huff0/128K", "pivco/128K"],
            };
            lineup.add(Huffio::new(&format!("huffio-{kernel}"), options(), kernel), peers);
        }
        let raw = HuffioRaw::new("huffio-raw", LARGE, (options(), DecodeOptions::default()));
        lineup.add(raw, &["huff0/128K", "pivco/128K"]);
        let table = || options().layout(Layout::Table);
        lineup.add(Huffio::new("huffio-table", table(), best), &["huff0/128K"]);
        if let Some(portable) = Kernel::available().last() {
            lineup.add(Huffio::new("table-portable", table(), portable), &["huff0/128K"]);
        }
        for (len, label) in SMALL {
            lineup.add(Huff0::new(len), &[]);
            lineup.add(Pivco::new(len), &[]);
            let small = Huffio::new(&format!("huffio/{label}"), options(), best).in_pieces(len);
            lineup.add(small, &[&format!("huff0/{label}"), &format!("pivco/{label}")]);
        }
        lineup.add(Memcpy, &[]);
        lineup
    }

    /// Each kind of symbol, against Huff0 and the general-purpose compressors.
    pub fn symbols() -> Self {
        let mut lineup = Self { codecs: Vec::new(), pairs: Vec::new() };
        let huffio = |name, symbols| {
            Huffio::new(name, EncodeOptions::default().symbols(symbols), Kernel::default())
        };
        lineup.add(Huff0::new(LARGE), &[]);
        for (name, symbols) in [
            ("bytes", Symbols::Bytes),
            ("planes:2", Symbols::Planes(2)),
            ("tuples:2", Symbols::Tuples(2)),
            ("chars", Symbols::Chars),
            ("words", Symbols::Words),
            ("runs", Symbols::Runs),
        ] {
            lineup.add(huffio(name, symbols), &["huff0/128K"]);
        }
        lineup.add(huffio("auto", Symbols::Auto), &["huff0/128K", "zlib-6", "zstd-3", "lz4"]);
        lineup.add(Zlib::new(), &[]);
        lineup.add(Zstd::new(), &[]);
        lineup.add(Lz4, &[]);
        lineup
    }
}
