function [x, DM] = chebdif(N, M)
    % CHEBDIF  Chebyshev differentiation matrices.
    %   [x, DM] = chebdif(N, M) gives N Chebyshev points, from 1 down to -1, and the
    %   matrix DM(:, :, l) of each derivative l = 1, ..., M. N <= 4096 and M <= 16.
    %   The convention is that of Weideman and Reddy's suite.
    %
    %   Example:
    %     [x, DM] = chebdif(20, 1);
    %     assert(norm(DM*sin(x) - cos(x)) < 1e-13)
    %
    %   See also herdif, lagdif, fourdif.
    chebfrac.internal.require_inputs('chebdif', nargin, {'N', 'M'});
    % The scale -1 mirrors the library's ascending nodes.
    [x, DM] = chebfrac.internal.space('chebdif', 3, N, M, -1);
end
