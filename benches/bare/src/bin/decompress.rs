#![no_std]
#![no_main]

#[unsafe(no_mangle)]
extern "C" fn _start() -> ! {
    bare::run("decompress", |src, dst| {
        huffio::Decompressor::default().decompress_into(src, dst).unwrap()
    })
}
