//! The example `jpeg` refuses a file, or keeps its coefficients and its metadata.

#![no_main]

use huffio_fuzz::examples::jpeg::read::read;
use huffio_fuzz::examples::jpeg::write::write;

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let Ok((before, _)) = read(file) else { return };
    let recoded = match write(&before) {
        Ok(recoded) => recoded,
        Err(error) => return assert!(error.to_string().contains("DC coefficient"), "{error}"),
    };
    let (after, rest) = read(&recoded).unwrap();
    assert!(rest.is_empty() && before.metadata == after.metadata && before.frame == after.frame);
    for (old, new) in before.components.iter().zip(&after.components) {
        assert_eq!(before.quantization[old.quantization], after.quantization[new.quantization]);
        assert_eq!(old.blocks.len(), new.blocks.len());
        for (block, same) in old.blocks.iter().zip(&new.blocks) {
            assert!(block.dc == same.dc && old.tokens_of(block) == new.tokens_of(same));
        }
    }
});
