//! Flushed data gets through, with no further input.

use std::io::{self, BufWriter, ErrorKind, Read, Write};
use std::thread;

use huffio::{Decoder, EncodeOptions, Encoder, write};

use crate::data::text;
use crate::support::*;

/// Message lengths below, at and above a block.
const LENS: [usize; 6] = [1, WARM_UP_LEN, 700, 900 * KIB, 256 * KIB, 5];

#[test]
fn flush_reaches_through_both_writers() {
    for count in [1, 2] {
        let decoder = write::Decoder::with_options(BufWriter::new(Vec::new()), threads(count));
        let options = EncodeOptions::default().threads(count);
        let mut encoder = Encoder::with_options(BufWriter::new(decoder), options);
        let mut sent = Vec::new();
        for len in LENS {
            let message = text(len, 1);
            encoder.write_all(&message).unwrap();
            encoder.flush().unwrap();
            sent.extend(message);
            assert!(*encoder.get_ref().get_ref().get_ref().get_ref() == sent);
        }
    }
}

#[test]
fn flushed_data_arrives_with_no_further_read() {
    let messages = LENS.map(|len| text(len, 2));
    let frame = compress_flushed(messages.iter().map(Vec::as_slice), &EncodeOptions::default());
    let blocks = blocks(&frame);
    for count in [1, 2] {
        let mut sent = 0;
        for message in &messages {
            sent += message.len();
            let flushed = blocks.iter().find(|block| block.plain.end == sent).unwrap().bytes.end;
            let source = Faulty::new(&frame[..], ErrorKind::WouldBlock, [flushed]);
            let mut decoder = Decoder::with_options(source, threads(count));
            let mut received = vec![0; sent];
            decoder.read_exact(&mut received).unwrap();
            assert!(received.ends_with(message));
            assert_eq!(decoder.read(&mut []).unwrap(), 0);
            // The fault is still there: the source has not been asked for more.
            assert_eq!(decoder.read(&mut [0]).unwrap_err().kind(), ErrorKind::WouldBlock);
        }
    }
}

#[test]
fn a_conversation_over_real_pipes() {
    for count in [1, 2] {
        let (requests, to_server) = io::pipe().unwrap();
        let (mut replies, mut to_client) = io::pipe().unwrap();
        let server = thread::spawn(move || {
            let mut decoder = Decoder::with_options(requests, threads(count));
            for len in LENS {
                let mut message = vec![0; len];
                decoder.read_exact(&mut message).unwrap();
                assert!(message == text(len, 3));
                to_client.write_all(b"k").unwrap();
            }
            assert_eq!(decoder.read(&mut [0]).unwrap(), 0);
        });
        let mut encoder = Encoder::with_options(to_server, EncodeOptions::default().threads(count));
        for len in LENS {
            encoder.write_all(&text(len, 3)).unwrap();
            encoder.flush().unwrap();
            replies.read_exact(&mut [0]).unwrap();
        }
        drop(encoder);
        server.join().unwrap();
    }
}
