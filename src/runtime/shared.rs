use std::marker::PhantomData;

/// An array that several threads write in interleaved pieces, which no `split_at_mut` can give.
#[derive(Clone, Copy)]
pub struct Shared<'a, T> {
    start: *mut T,
    len: usize,
    borrow: PhantomData<&'a mut [T]>,
}

// SAFETY: all access is through the unsafe methods below, whose callers keep threads apart.
unsafe impl<T: Send + Sync> Sync for Shared<'_, T> {}

impl<'a, T: Copy> Shared<'a, T> {
    pub fn new(array: &'a mut [T]) -> Self {
        Self { start: array.as_mut_ptr(), len: array.len(), borrow: PhantomData }
    }

    /// The address of entry `offset`, after a check that `len` entries follow.
    #[inline(always)]
    pub fn pointer(self, offset: usize, len: usize) -> *mut T {
        assert!(offset <= self.len && len <= self.len - offset);
        self.start.wrapping_add(offset)
    }

    /// # Safety
    /// Nothing else may use these entries while the slice lives.
    #[inline(always)]
    pub unsafe fn piece(self, offset: usize, len: usize) -> &'a mut [T] {
        // SAFETY: in bounds by `pointer`, and exclusive by the caller's promise.
        unsafe { std::slice::from_raw_parts_mut(self.pointer(offset, len), len) }
    }
}
