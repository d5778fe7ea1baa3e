// Gives the gateway an array that Octave owns, so that Octave does not copy the result. It skips
// the zero fill and asks for huge pages: for a large array those cost as much as the solve.
// The gateway works without it.
#include <octave/oct.h>
#include <octave/ov-cx-mat.h>
#include <octave/ov-re-mat.h>

#include <cstdint>
#include <memory>
#ifdef __linux__
#include <sys/mman.h>
#endif

template <typename T> static Array<T> unfilled(const dim_vector &dims, T first) {
    const std::size_t len = dims.safe_numel();
    T *data = std::allocator<T>().allocate(len);
#ifdef MADV_HUGEPAGE
    const std::uintptr_t page = 4096, start = reinterpret_cast<std::uintptr_t>(data);
    if (len * sizeof(T) >= 4 << 20) {
        madvise(reinterpret_cast<void *>(start / page * page), len * sizeof(T), MADV_HUGEPAGE);
    }
#endif
    data[0] = first;
    return Array<T>(data, dims);
}

DEFUN_DLD(chebfrac_allocate, args, , "Internal to chebfrac: an array whose entries are not set.") {
    const bool is_call = args.length() == 2 && args(0).is_double_type() && args(0).isreal() &&
                         args(0).numel() >= 2 && args(0).numel() < 100 && args(1).is_real_scalar();
    const NDArray sizes = is_call ? args(0).array_value() : NDArray();
    dim_vector dims = dim_vector::alloc(is_call ? sizes.numel() : 2);
    double entries = is_call;
    for (octave_idx_type j = 0; j < sizes.numel(); j++) {
        const bool is_size = sizes(j) >= 1 && sizes(j) < 1e15;
        dims(j) = is_size ? static_cast<octave_idx_type>(sizes(j)) : 0;
        entries *= dims(j);
    }
    if (!(entries >= 2 && entries < 1e15)) {
        error_with_id("chebfrac:invalidArgument", "chebfrac_allocate: needs sizes and a flag");
    }
    // An imaginary part in the first entry keeps Octave from making the array real.
    if (args(1).double_value() != 0) {
        return octave_value(
            new octave_complex_matrix(ComplexNDArray(unfilled(dims, Complex(0, 1)))));
    }
    return octave_value(new octave_matrix(NDArray(unfilled(dims, 0.0))));
}
