#![no_std]
#![no_main]

#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    bare::run("compress", |src, dst| huffio::Compressor::default().compress_into(src, dst).unwrap())
}
