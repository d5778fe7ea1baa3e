function [x, DM] = herdif(N, M, b)
    % HERDIF  Hermite differentiation matrices.
    %   [x, DM] = herdif(N, M, b) gives the roots x of H_N divided by b, ascending, and
    %   the matrix DM(:, :, l) of each derivative l = 1, ..., M, for polynomials times
    %   exp(-(b*x)^2/2). b is 1 unless given. N <= 4096 and M <= 16.
    %   The convention is that of Weideman and Reddy's suite.
    %
    %   Example:
    %     [x, DM] = herdif(20, 2, sqrt(2));
    %     assert(norm(DM(:, :, 1)*exp(-x.^2) + 2*x.*exp(-x.^2)) < 1e-14)
    %
    %   See also lagdif, chebdif, fourdif.
    chebfrac.internal.require_inputs('herdif', nargin, {'N', 'M'});
    if nargin < 3
        b = 1;
    end
    [x, DM] = chebfrac.internal.space('herdif', 1, N, M, chebfrac.internal.as_positive('herdif', 'b', b));
end
