//! Any stream, under any options: slices, streams and seeking tell the same story.

#![no_main]

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};

use huffio::{DecodeOptions, Decoder, Decompressor, Error, Kernel, write};
use huffio_fuzz::compare::decode_options;
use huffio_fuzz::input::Input;
use huffio_fuzz::recipe;
use huffio_fuzz::stream::stream;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let input = &mut Input(bytes);
    let book = recipe::book(input);
    let kernel = input.pick(&Kernel::available().collect::<Vec<_>>());
    let options = decode_options(book.as_ref()).kernel(kernel).single_frame(input.flag());
    let (threads, step, place) = (input.pick(&[1, 2]), 1 + input.size(), input.size());
    if let Some(stream) = stream(input, book.as_ref()) {
        check(&stream, &options.threads(threads), step.max(stream.len() / 256), place);
    }
});

/// A reader that gives at most this many bytes at a time.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = buffer.len().min(self.1);
        self.0.read(&mut buffer[..len])
    }
}

fn check(stream: &[u8], options: &DecodeOptions, step: usize, place: usize) {
    let mut decoder = Decoder::with_options(Trickle(stream, step), options.clone());
    let mut plain = Vec::new();
    let error = decoder.read_to_end(&mut plain).err().map(|error| error.to_string());

    match Decompressor::new(options.clone()).decompress(stream) {
        Ok(whole) => assert!(error.is_none() && whole == plain),
        Err(own) => assert_eq!(Some(own.to_string()), error),
    }

    // With `single_frame`, what follows the frame is not the writer's to take.
    let used =
        if error.is_none() { stream.len() - decoder.get_ref().0.len() } else { stream.len() };
    let mut writer = write::Decoder::with_options(Vec::new(), options.clone());
    let written = stream[..used].chunks(step).try_for_each(|part| writer.write_all(part));
    let own = written.and_then(|()| writer.try_finish()).err();
    assert_eq!(own.map(|error| error.to_string()), error);
    assert!(writer.abort() == plain);

    let place = place % (plain.len() + 1);
    let mut seeker = Decoder::with_options(Cursor::new(stream), options.clone());
    let mut rest = Vec::new();
    let sought = seeker.seek(SeekFrom::Start(place as u64));
    let own = sought.and_then(|_| seeker.read_to_end(&mut rest)).err();
    assert_eq!(own.map(|error| error.to_string()), error);
    assert!(rest == plain[place..]);

    if error.is_some() {
        assert!(decoder.read(&mut [0]).is_err(), "a decoder stays failed");
    } else {
        check_limits(stream, options, &plain, place);
    }
}

/// A valid stream fits in its plain length, and in no less.
fn check_limits(stream: &[u8], options: &DecodeOptions, plain: &[u8], less: usize) {
    let limited = |limit: usize| Decompressor::new(options.clone().max_output(limit as u64));
    let mut exact = vec![0xA5; plain.len()];
    assert_eq!(limited(plain.len()).decompress_into(stream, &mut exact).unwrap(), plain.len());
    assert!(exact == plain);
    if less < plain.len() {
        let result = limited(less).decompress_into(stream, &mut exact);
        assert!(matches!(result, Err(Error::OutputLimit { .. })));
        let result = limited(plain.len()).decompress_into(stream, &mut exact[..less]);
        assert!(matches!(result, Err(Error::BufferTooSmall { .. })));
    }
}
