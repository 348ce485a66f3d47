//! What a thread keeps from one coder to the next.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::sync::mpsc;
use std::thread;

use huffio::{
    CodeBook, Compressor, DecodeOptions, Decoder, Decompressor, EncodeOptions, Encoder, Layout,
    Symbols, raw, read,
};
use test_support::{data, heap};

use crate::{MIB, alone};

#[test]
fn a_second_cold_call_allocates_little_but_its_result() {
    let _alone = alone();
    for len in [16_000, 100_000, 300_000, 1_000_000] {
        let plain = data::text(len, 1);
        let frame = huffio::compress(&plain);
        let encode = || {
            let mut encoder = Encoder::new(io::sink());
            plain.chunks(8192).for_each(|piece| encoder.write_all(piece).unwrap());
        };
        let decode = || _ = io::copy(&mut Decoder::new(&frame[..]), &mut io::sink()).unwrap();
        let calls: [(&str, &dyn Fn(), usize); 4] = [
            ("compress", &|| drop(huffio::compress(&plain)), frame.len()),
            ("decompress", &|| drop(huffio::decompress(&frame).unwrap()), len),
            ("Encoder", &encode, 0),
            ("Decoder", &decode, 0),
        ];
        for (name, call, result_len) in calls {
            huffio::release_memory();
            call();
            let (peak, _) = heap::peak_and_kept(call);
            assert!(peak <= result_len + 2048, "{name} of {len} bytes allocates {peak}");
        }
    }
}

#[test]
fn coders_with_one_book_share_its_tables_and_others_do_not() {
    let _alone = alone();
    let messages = [data::text(200, 1), b"0123456789".repeat(20)];
    let round_trips = messages.each_ref().map(|message| {
        let book = CodeBook::train([message]);
        let encoding = EncodeOptions::default().code_book(&book).unwrap();
        let decoding = DecodeOptions::default().code_book(&book).unwrap();
        move || {
            let frame = Compressor::new(encoding.clone()).compress(message).unwrap();
            assert_eq!(Decompressor::new(decoding.clone()).decompress(&frame).unwrap(), *message);
            frame
        }
    });
    let frames = round_trips.each_ref().map(|round_trip| {
        huffio::release_memory();
        round_trip()
    });
    round_trips[0]();
    for (round_trip, frame) in round_trips.iter().zip(frames) {
        let (peak, _) = heap::peak_and_kept(|| assert_eq!(round_trip(), frame));
        assert!(peak < 1024, "{peak} bytes are allocated");
    }
}

#[test]
fn a_thread_keeps_4_mib_until_it_frees_them() {
    let _alone = alone();
    let plain = data::text(3 * MIB, 2);
    huffio::release_memory();
    let (peak, kept) = heap::peak_and_kept(|| {
        let encoders = [1, 2, 3, 4, 6, 8, 12, 16].map(|quarters| {
            let options = EncodeOptions::default().block_size(quarters * MIB / 4);
            let mut encoder = Encoder::with_options(io::sink(), options);
            plain.chunks(50_000).for_each(|piece| encoder.write_all(piece).unwrap());
            encoder
        });
        drop(encoders);
    });
    assert!(peak > 12 * MIB && (MIB..4 * MIB + 2048).contains(&(kept as usize)), "{kept} are kept");
    assert_eq!(heap::peak_and_kept(huffio::release_memory).1, -kept);
}

#[test]
fn coders_work_and_are_dropped_while_their_thread_exits() {
    struct AtExit(Encoder<Vec<u8>>, mpsc::Sender<Vec<u8>>);
    impl Drop for AtExit {
        fn drop(&mut self) {
            self.0.write_all(&data::text(90_000, 3)).unwrap();
            let frame = self.0.reset(Vec::new()).unwrap();
            self.1.send(huffio::decompress(&frame).unwrap()).unwrap();
            huffio::release_memory();
        }
    }
    thread_local!(static LAST: RefCell<Option<AtExit>> = const { RefCell::new(None) });

    let _alone = alone();
    // Thread locals are dropped in some order of their first use, so both orders are tried.
    for store_is_first in [true, false] {
        let (sender, receiver) = mpsc::channel();
        let run = move || {
            if store_is_first {
                drop(huffio::compress(b"first"));
            }
            LAST.with(|_| ());
            LAST.set(Some(AtExit(Encoder::new(Vec::new()), sender)));
            drop(huffio::compress(b"second"));
        };
        thread::spawn(run).join().unwrap();
        assert!(receiver.recv().unwrap() == data::text(90_000, 3));
    }
}

#[test]
fn a_coder_outlives_the_thread_that_gave_it_its_memory() {
    let _alone = alone();
    let plain = data::text(400_000, 4);
    let mut encoder = Encoder::new(Vec::new());
    for piece in plain.chunks(100_000) {
        let write = || {
            drop(huffio::compress(piece));
            encoder.write_all(piece).unwrap();
        };
        thread::scope(|scope| scope.spawn(write).join().unwrap());
    }
    assert!(encoder.finish().unwrap() == huffio::compress(&plain));
}

/// All that a caller can see of some calls, with damaged blocks and a reader that writes nothing.
fn all_that_is_visible(before_each: impl Fn()) -> Vec<Vec<u8>> {
    struct Idle(usize);
    impl Read for Idle {
        fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
            let len = self.0.min(buf.len());
            self.0 -= len;
            Ok(len)
        }
    }
    let (plain, mut seen) = (data::text(5001, 5), vec![Vec::new()]);
    before_each();
    read::Encoder::new(Idle(9000)).read_to_end(&mut seen[0]).unwrap();
    for symbols in [Symbols::Bytes, Symbols::Planes(2), Symbols::Words] {
        for layout in [Layout::Pivot, Layout::Table] {
            let options = EncodeOptions::default().symbols(symbols).layout(layout);
            let mut block = vec![0; 2 * plain.len()];
            before_each();
            let len = raw::Compressor::new(options).compress_into(&plain, &mut block).unwrap();
            seen.push(block.clone());
            for at in (0..len).step_by(len / 40) {
                let (mut damaged, mut restored) = (block[..len].to_vec(), vec![0; plain.len()]);
                damaged[at] ^= 0x5A;
                before_each();
                let _either = raw::Decompressor::default().decompress_into(&damaged, &mut restored);
                seen.push(restored);
            }
        }
    }
    seen
}

#[test]
fn no_byte_of_an_earlier_coder_can_be_seen() {
    let _alone = alone();
    let secret: Vec<u8> = data::text(20_000, 6).iter().map(|byte| byte | 0x80).collect();
    let leave_secret = || {
        let options = EncodeOptions::default().symbols(Symbols::Planes(2));
        let mut decoder = Decoder::new(read::Encoder::with_options(&secret[..], options));
        io::copy(&mut decoder, &mut io::sink()).unwrap();
    };
    assert!(all_that_is_visible(leave_secret) == all_that_is_visible(huffio::release_memory));
}
