/* [result, buffers] = call_thunk(library, function, thunk library, thunk, result type, slots):
 * the part of the calllib stand-in that calls the shared library, as MATLAB does. */
#include "mex.h"
#include <dlfcn.h>
#include <stdint.h>
#include <string.h>

static void *symbol(const mxArray *file, const mxArray *name) {
    void *library = dlopen(mxArrayToString(file), RTLD_NOW | RTLD_LOCAL);
    void *address = library ? dlsym(library, mxArrayToString(name)) : NULL;
    if (!address) {
        mexErrMsgTxt(dlerror());
    }
    return address;
}

static uint64_t slot(const mxArray *value) {
    const size_t count = mxGetNumberOfElements(value);
    if (mxIsUint64(value)) {
        return *(uint64_t *)mxGetData(value);
    }
    if (mxIsUint8(value)) {
        return (uintptr_t)memcpy(mxMalloc(count), mxGetData(value), count);
    }
    uint64_t *slots = mxCalloc(count + 1, sizeof *slots);
    for (size_t k = 0; k < count; k++) {
        slots[k] = slot(mxGetCell(value, k));
    }
    return (uintptr_t)slots;
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[]) {
    (void)nlhs, (void)nrhs;
    void *function = symbol(prhs[0], prhs[1]), *thunk = symbol(prhs[2], prhs[3]);
    const char *type = mxArrayToString(prhs[4]);
    const int count = (int)mxGetNumberOfElements(prhs[5]);
    uint64_t *slots = (uint64_t *)(uintptr_t)slot(prhs[5]);
    if (strcmp(type, "cstring") == 0) {
        plhs[0] = mxCreateString(
            ((const char *(*)(void *, void *, int))thunk)(function, slots, 8 * count));
    } else if (strcmp(type, "int32") == 0) {
        plhs[0] = mxCreateDoubleScalar(
            ((int32_t (*)(void *, void *, int))thunk)(function, slots, 8 * count));
    } else {
        ((void (*)(void *, void *, int))thunk)(function, slots, 8 * count);
        plhs[0] = mxCreateDoubleMatrix(0, 0, mxREAL);
    }
    plhs[1] = mxCreateCellMatrix(1, count);
    for (int k = 0; k < count; k++) {
        const size_t bytes =
            mxIsUint8(mxGetCell(prhs[5], k)) ? mxGetNumberOfElements(mxGetCell(prhs[5], k)) : 0;
        mxArray *buffer = mxCreateNumericMatrix(bytes, 1, mxUINT8_CLASS, mxREAL);
        if (bytes > 0) {
            memcpy(mxGetData(buffer), (void *)(uintptr_t)slots[k], bytes);
        }
        mxSetCell(plhs[1], k, buffer);
    }
}
