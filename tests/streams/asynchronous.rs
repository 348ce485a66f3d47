//! The adapters for `tokio`.

use std::io::{self, ErrorKind};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::task::{Context, Poll, Wake, Waker};
use std::time::Duration;

use huffio::tokio::{Decoder, Encoder};
use huffio::{EncodeOptions, Error, Symbols};
use tokio::io::{
    AsyncBufReadExt, AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt, ReadBuf, duplex,
};
use tokio::net::{TcpListener, TcpStream};

use crate::books::{other_book, with_book};
use crate::data::{mixed, text};
use crate::support::*;

fn block_on<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(future)
}

/// Polls once, and cancels the future if it is pending.
fn once<T>(future: impl Future<Output = T>) -> Option<T> {
    match pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(value) => Some(value),
        Poll::Pending => None,
    }
}

/// Runs a future that waits for nothing, and counts its polls. It must wake itself when it yields.
fn count_polls(future: impl Future<Output = ()>) -> usize {
    struct Wakes(AtomicUsize);
    impl Wake for Wakes {
        fn wake(self: Arc<Self>) {
            self.0.fetch_add(1, SeqCst);
        }
    }
    let wakes = Arc::new(Wakes(AtomicUsize::new(0)));
    let (waker, mut future, mut polls) = (Waker::from(Arc::clone(&wakes)), pin!(future), 1);
    while future.as_mut().poll(&mut Context::from_waker(&waker)).is_pending() {
        assert_eq!(wakes.0.load(SeqCst), polls);
        polls += 1;
    }
    polls
}

#[test]
fn a_conversation_over_a_loopback_socket() {
    let messages = [1, 700, 900 * KIB, 256 * KIB, 5].map(|len| text(len, 1));
    block_on(async {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let client = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        let mut decoder = Decoder::new(listener.accept().await.unwrap().0);
        let expected = messages.clone();
        let server = tokio::spawn(async move {
            for expected in expected {
                let mut message = vec![0; expected.len()];
                decoder.read_exact(&mut message).await.unwrap();
                assert!(message == expected);
                decoder.get_mut().write_u8(1).await.unwrap();
            }
            assert_eq!(decoder.read(&mut [0]).await.unwrap(), 0);
            (decoder.total_out(), decoder.total_in())
        });
        let mut encoder = Encoder::new(client);
        for message in &messages {
            encoder.write_all(message).await.unwrap();
            encoder.flush().await.unwrap();
            encoder.get_mut().read_u8().await.unwrap();
        }
        encoder.shutdown().await.unwrap();
        assert_eq!(server.await.unwrap(), (encoder.total_in(), encoder.total_out()));
        assert_eq!(encoder.total_in(), messages.concat().len() as u64);
    });
}

#[test]
fn cancelling_every_pending_call_over_a_tiny_pipe_loses_nothing() {
    let plain = mixed(150 * KIB, 9000, 2);
    for pipe_len in [1, 3, 7] {
        let (near, far) = duplex(pipe_len);
        let (mut encoder, mut decoder) =
            (Encoder::with_options(near, blocks_of(5000)), Decoder::new(far));
        let (mut rest, mut received, mut buf) = (&plain[..], Vec::<u8>::new(), [0; 6000]);
        for turn in 0.. {
            if rest.is_empty() {
                once(encoder.shutdown()).transpose().unwrap();
            } else if rest.len() > plain.len() - 9000 && turn % 4 == 0 {
                once(encoder.flush()).transpose().unwrap();
            } else if let Some(taken) = once(encoder.write(&rest[..rest.len().min(999)])) {
                rest = &rest[taken.unwrap()..];
            }
            match once(decoder.read(&mut buf[..[6000, 70][turn % 2]])).transpose().unwrap() {
                Some(0) => break,
                len => received.extend(&buf[..len.unwrap_or(0)]),
            }
        }
        assert!(received == plain);
    }
}

#[test]
fn the_frame_is_that_of_the_slice_call_and_ends_once() {
    let plain = text(600 * KIB, 3);
    block_on(async {
        let mut encoder = Encoder::with_options(Vec::new(), blocks_of(9000).threads(2));
        encoder.write_all(&plain).await.unwrap();
        for _ in 0..2 {
            encoder.shutdown().await.unwrap();
            assert!(*encoder.get_ref() == compress(&plain, &blocks_of(9000)));
        }
        assert!(encoder.write(b"more").await.unwrap_err().to_string().contains("finished"));

        let mut lines = Decoder::new(&encoder.get_ref()[..]).lines();
        for expected in String::from_utf8_lossy(&plain).lines() {
            assert_eq!(lines.next_line().await.unwrap().unwrap(), expected);
        }
        assert_eq!(lines.next_line().await.unwrap(), None);
    });
}

#[test]
fn a_cancelled_task_leaves_a_cut() {
    block_on(async {
        let (near, far) = duplex(5);
        let writer = tokio::spawn(async {
            let mut encoder = Encoder::new(near);
            encoder.write_all(b"half").await.unwrap();
            encoder.flush().await.unwrap();
            std::future::pending::<()>().await;
        });
        let (mut decoder, mut half) = (Decoder::new(far), [0; 4]);
        decoder.read_exact(&mut half).await.unwrap();
        assert_eq!(&half, b"half");
        writer.abort();
        for _ in 0..2 {
            assert!(matches!(inner(decoder.read_u8().await.unwrap_err()), Error::Truncated { .. }));
        }
    });
}

#[test]
fn errors_and_options_are_those_of_the_other_adapters() {
    let plain = text(3000, 4);
    let frame = compress(&plain, &blocks_of(1000));
    block_on(async {
        let (mut damaged, bad) = (frame.clone(), &blocks(&frame)[2]);
        damaged[bad.bytes.start + bad.header_len - 1] ^= 1;
        let mut received = Vec::new();
        let error = Decoder::new(&damaged[..]).read_to_end(&mut received).await.unwrap_err();
        assert!(
            matches!(inner(error), Error::ChecksumMismatch { .. }) && received == plain[..2000]
        );

        let stream = [&frame[..], b"tail"].concat();
        let mut decoder = Decoder::with_options(&stream[..], threads(1).single_frame(true));
        assert_eq!(decoder.read_to_end(&mut received).await.unwrap(), 3000);
        assert_eq!(decoder.into_inner(), b"tail");

        let options = EncodeOptions::default().symbols(Symbols::Planes(0));
        let error = Encoder::with_options(Vec::new(), options).write(b"a").await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::InvalidInput);
        let error = Encoder::new(io::Cursor::new(&mut [0; 4][..])).shutdown().await.unwrap_err();
        assert_eq!(error.kind(), ErrorKind::WriteZero);
    });
}

#[test]
fn a_book_serves_both_ends_and_outlasts_a_reset() {
    let ((encode, decode), plain) = (with_book(), text(1000, 5));
    let frame = compress_flushed(plain.chunks(100), &encode);
    block_on(async {
        let mut encoder = Encoder::with_options(Vec::new(), encode);
        for _ in 0..2 {
            for line in plain.chunks(100) {
                encoder.write_all(line).await.unwrap();
                encoder.flush().await.unwrap();
            }
            encoder.shutdown().await.unwrap();
            assert!(encoder.reset(Vec::new()) == frame);
        }
        let mut decoder = Decoder::with_options(&frame[..], decode);
        for _ in 0..2 {
            let mut received = Vec::new();
            decoder.read_to_end(&mut received).await.unwrap();
            assert!(received == plain && decoder.reset(&frame).is_empty());
        }

        let mut without = Decoder::new(&frame[..]);
        let mut wrong = Decoder::with_options(&frame[..], other_book());
        for _ in 0..2 {
            let errors = (without.read_u8().await.unwrap_err(), wrong.read_u8().await.unwrap_err());
            assert!(matches!(inner(errors.0), Error::MissingBook { .. }));
            assert!(matches!(inner(errors.1), Error::WrongBook { .. }));
        }
    });
}

#[test]
fn a_reset_before_shutdown_leaves_a_cut_and_a_clean_start() {
    block_on(async {
        let mut encoder = Encoder::new(Vec::new());
        encoder.write_all(b"dropped").await.unwrap();
        let cut = encoder.reset(Vec::new());
        encoder.write_all(b"kept").await.unwrap();
        encoder.shutdown().await.unwrap();
        let frame = huffio::compress(b"kept");
        assert_eq!((encoder.total_in(), encoder.total_out()), (4, frame.len() as u64));

        let mut decoder = Decoder::new(&cut[..]);
        assert!(matches!(inner(decoder.read_u8().await.unwrap_err()), Error::Truncated { .. }));
        decoder.reset(encoder.get_ref());
        assert_eq!(decoder.fill_buf().await.unwrap(), b"kept");
    });
}

/// Notes each flush and shutdown. It makes each wait once, and a flush can fail.
#[derive(Default)]
struct Recorder {
    calls: Vec<&'static str>,
    is_full: bool,
}

impl Recorder {
    fn poll_call(&mut self, name: &'static str, cx: &Context<'_>) -> Poll<io::Result<()>> {
        self.calls.push(name);
        cx.waker().wake_by_ref();
        match (self.calls.len() % 2, self.is_full) {
            (1, _) => Poll::Pending,
            (_, true) if name == "flush" => Poll::Ready(Err(ErrorKind::StorageFull.into())),
            _ => Poll::Ready(Ok(())),
        }
    }
}

impl AsyncWrite for Recorder {
    fn poll_write(
        self: Pin<&mut Self>,
        _: &mut Context<'_>,
        buf: &[u8],
    ) -> Poll<io::Result<usize>> {
        Poll::Ready(Ok(buf.len()))
    }

    fn poll_flush(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_call("flush", cx)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, cx: &mut Context<'_>) -> Poll<io::Result<()>> {
        self.poll_call("shutdown", cx)
    }
}

#[test]
fn shutdown_flushes_first_and_reports_what_that_finds() {
    block_on(async {
        let mut encoder = Encoder::new(Recorder::default());
        encoder.shutdown().await.unwrap();
        let calls = encoder.reset(Recorder { is_full: true, ..Recorder::default() }).calls;
        assert_eq!(calls, ["flush", "flush", "shutdown", "shutdown"]);
        assert_eq!(encoder.shutdown().await.unwrap_err().kind(), ErrorKind::StorageFull);
    });
}

#[test]
fn a_frame_can_be_finished_on_a_writer_that_stays_open() {
    block_on(async {
        let mut encoder = Encoder::new(Recorder::default());
        encoder.write_all(b"kept").await.unwrap();
        encoder.try_finish().await.unwrap();
        assert_eq!(encoder.total_out(), huffio::compress(b"kept").len() as u64);
        assert_eq!(encoder.reset(Recorder::default()).calls, ["flush", "flush"]);
    });
}

#[test]
fn the_loop_of_the_docs_gives_the_bytes_of_the_slice_call_though_its_reader_waits() {
    let (plain, options) = (text(90 * KIB, 6), EncodeOptions::default().symbols(Symbols::Words));
    block_on(async {
        let ((mut near, mut far), sent) = (duplex(8 * KIB), plain.clone());
        tokio::spawn(async move { near.write_all(&sent).await.unwrap() });
        let mut encoder = Encoder::with_options(Vec::new(), options.clone());
        let mut piece = vec![0; 64 * KIB];
        while let len @ 1.. = far.read(&mut piece).await.unwrap() {
            encoder.write_all(&piece[..len]).await.unwrap();
        }
        encoder.shutdown().await.unwrap();
        assert!(encoder.into_inner() == compress(&plain, &options));
    });
}

#[test]
fn a_timer_that_is_due_fires_within_a_few_blocks() {
    block_on(async {
        let timer = tokio::spawn(tokio::time::sleep(Duration::from_millis(20)));
        tokio::task::yield_now().await;
        std::thread::sleep(Duration::from_millis(25));
        let writer = tokio::spawn(async move {
            let mut encoder = Encoder::new(tokio::io::sink());
            while !timer.is_finished() {
                encoder.write_all(&[7; 64 * KIB]).await.unwrap();
            }
            encoder.total_in()
        });
        assert!(writer.await.unwrap() <= 2 * MIB as u64);
    });
}

#[test]
fn a_task_yields_even_if_nothing_makes_it_wait() {
    let plain = vec![7; 16 * MIB];
    let mut encoder = Encoder::new(Vec::new());
    assert!(count_polls(async { encoder.write_all(&plain).await.unwrap() }) >= 32);
    block_on(encoder.shutdown()).unwrap();
    let mut decoder = Decoder::new(&encoder.get_ref()[..]);
    let read = async { assert_eq!(decoder.read_to_end(&mut Vec::new()).await.unwrap(), 16 * MIB) };
    assert!(count_polls(read) >= 32);
}

#[test]
fn a_poll_returns_from_endless_empty_frames() {
    struct Endless(usize);
    impl AsyncRead for Endless {
        fn poll_read(
            mut self: Pin<&mut Self>,
            _: &mut Context<'_>,
            buf: &mut ReadBuf<'_>,
        ) -> Poll<io::Result<()>> {
            while buf.remaining() > 0 {
                assert!(self.0 < MIB, "the poll goes on and on");
                buf.put_slice(&[b"\xF9hf\x01\xF0"[self.0 % 5]]);
                self.0 += 1;
            }
            Poll::Ready(Ok(()))
        }
    }
    let mut decoder = Decoder::new(Endless(0));
    assert!(once(decoder.read(&mut [0])).is_none() && once(decoder.fill_buf()).is_none());
    assert!(decoder.total_in() > 0);
}
