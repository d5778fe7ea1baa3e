function [x, DM] = lagdif(N, M, b)
    % LAGDIF  Laguerre differentiation matrices.
    %   [x, DM] = lagdif(N, M, b) gives 0 and the roots of L_(N-1), divided by b, and the
    %   matrix DM(:, :, l) of each derivative l = 1, ..., M, for polynomials times
    %   exp(-b*x/2). b is 1 unless given. N <= 4096 and M <= 16.
    %   The convention is that of Weideman and Reddy's suite.
    %
    %   Example:
    %     [x, DM] = lagdif(20, 2, 2);
    %     assert(norm(DM(:, :, 2)*exp(-x) - exp(-x)) < 1e-12)
    %
    %   See also herdif, chebdif, fourdif.
    chebfrac.internal.require_inputs('lagdif', nargin, {'N', 'M'});
    if nargin < 3
        b = 1;
    end
    [x, DM] = chebfrac.internal.space('lagdif', 2, N, M, chebfrac.internal.as_positive('lagdif', 'b', b));
end
