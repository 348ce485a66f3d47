//! Runs a filter from standard input to standard output, and reports the memory that it took.
//!
//! In place of a board's drivers it makes Linux system calls, which `qemu-arm` answers.

#![no_std]

use core::alloc::{GlobalAlloc, Layout};
use core::arch::asm;
use core::cell::Cell;
use core::fmt::{self, Write};

const BUFFER_LEN: usize = 80 << 10;
const ARENA_LEN: usize = 4 << 20;
const STACK_LEN: usize = 128 << 10;
const PAINT: u32 = 0xA5C3_5A3C;

const EXIT: usize = 1;
const READ: usize = 3;
const WRITE: usize = 4;

/// # Safety
///
/// The arguments must be right for the call with this `number`.
unsafe fn system_call(number: usize, mut first: usize, second: *const u8, third: usize) -> usize {
    // SAFETY: the caller answers for the call. The compiler owns r7, so it is put back.
    unsafe {
        asm!(
            "mov r12, r7", "mov r7, r3", "svc 0", "mov r7, r12",
            inout("r0") first, in("r1") second, in("r2") third, in("r3") number, out("r12") _,
        );
    }
    first
}

fn exit(status: usize) -> ! {
    loop {
        // SAFETY: this call takes no memory.
        unsafe { system_call(EXIT, status, core::ptr::null(), 0) };
    }
}

/// A file descriptor.
struct File(usize);

impl File {
    fn read_all<'a>(&self, buffer: &'a mut [u8]) -> &'a [u8] {
        let mut len = 0;
        loop {
            let room = buffer.get_mut(len..).filter(|room| !room.is_empty()).unwrap();
            // SAFETY: the call writes only to `room`.
            match unsafe { system_call(READ, self.0, room.as_mut_ptr(), room.len()) } {
                0 => return &buffer[..len],
                count => len = len.saturating_add(count),
            }
        }
    }

    fn write_all(&self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            // SAFETY: the call only reads `bytes`.
            bytes = &bytes[unsafe { system_call(WRITE, self.0, bytes.as_ptr(), bytes.len()) }..];
        }
    }
}

impl Write for File {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.write_all(text.as_bytes());
        Ok(())
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    File(2).write_all(b"panicked\n");
    exit(101)
}

/// Hands out each byte of an arena once, and counts how many are live.
struct Heap {
    used: Cell<usize>,
    live: Cell<usize>,
    peak: Cell<usize>,
}

#[global_allocator]
static HEAP: Heap = Heap { used: Cell::new(0), live: Cell::new(0), peak: Cell::new(0) };

// SAFETY: the program has one thread, and no interrupts.
unsafe impl Sync for Heap {}

// SAFETY: each allocation is an aligned range of the arena, after all earlier ones.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        static mut ARENA: [u8; ARENA_LEN] = [0; ARENA_LEN];
        let arena = (&raw mut ARENA).cast::<u8>();
        let start =
            (arena.addr() + self.used.get()).next_multiple_of(layout.align()) - arena.addr();
        if start.saturating_add(layout.size()) > ARENA_LEN {
            return core::ptr::null_mut();
        }
        self.used.set(start + layout.size());
        self.live.set(self.live.get() + layout.size());
        self.peak.set(self.peak.get().max(self.live.get()));
        arena.wrapping_add(start)
    }

    unsafe fn dealloc(&self, _: *mut u8, layout: Layout) {
        self.live.set(self.live.get() - layout.size());
    }
}

/// Calls `work`, and returns the bytes of stack that it wrote to.
#[inline(never)]
fn stack_taken(work: &mut dyn FnMut()) -> usize {
    let top: *mut u32;
    // SAFETY: qemu maps megabytes of stack, and nothing lives below the stack pointer.
    unsafe {
        asm!("mov {}, sp", out(reg) top);
        let mut at = top;
        while at > top.byte_sub(STACK_LEN) {
            at = at.sub(1);
            at.write_volatile(PAINT);
        }
        core::hint::black_box(work)();
        while at.read_volatile() == PAINT {
            at = at.add(1);
        }
        top.addr() - at.addr()
    }
}

/// Runs `filter`, which takes the input and room for the output, and returns the output's length.
pub fn run(name: &str, filter: impl Fn(&[u8], &mut [u8]) -> usize) -> ! {
    let (mut src, mut dst, mut len) = ([0; BUFFER_LEN], [0; BUFFER_LEN], 0);
    let src = File(0).read_all(&mut src);
    let stack = stack_taken(&mut || len = filter(src, &mut dst));
    File(1).write_all(&dst[..len]);
    let [heap, stack] = [HEAP.peak.get(), stack].map(|bytes| bytes.div_ceil(1024));
    writeln!(File(2), "{name}: {heap} KiB of heap, {stack} of stack").unwrap();
    exit(0)
}
