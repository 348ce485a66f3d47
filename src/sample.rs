//! Which parts of a block the encoder looks at, when it has no time for all of it.

/// Takes about one byte in `STEP`, or every byte if that is 1.
///
/// Bytes are taken 16 to a period, and a sample's period ends a byte early. So it drifts through
/// the columns of a record of fixed width, where plain steps would see only some of them.
#[derive(Clone, Copy)]
pub(crate) struct Every<const STEP: usize>;

impl<const STEP: usize> Every<STEP> {
    pub(crate) const PERIOD_LEN: usize = if STEP == 1 { 16 } else { 16 * STEP - 1 };

    /// The bytes that are taken. The kernels' `count` takes the same ones faster.
    #[inline(always)]
    pub(crate) fn take(self, data: &[u8]) -> impl Iterator<Item = u8> {
        data.chunks(Self::PERIOD_LEN).flat_map(|period| period.chunks(STEP).map(|step| step[0]))
    }
}
