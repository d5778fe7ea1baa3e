function [x, DM] = fourdif(N, m)
    % FOURDIF  Fourier differentiation matrix.
    %   [x, DM] = fourdif(N, m) gives x = 2*pi*(0:N-1)'/N and the matrix of derivative m
    %   alone, for functions of period 2*pi. N <= 4096 and m <= 16.
    %   The convention is that of Weideman and Reddy's suite.
    %
    %   Example:
    %     [x, DM] = fourdif(12, 2);
    %     assert(norm(DM*sin(3*x) + 9*sin(3*x)) < 1e-12)
    %
    %   See also chebdif, herdif, lagdif.
    chebfrac.internal.require_inputs('fourdif', nargin, {'N', 'm'});
    N = chebfrac.internal.as_count('fourdif', 'N', N, 1);
    m = chebfrac.internal.as_count('fourdif', 'm', m, 0);
    [x, DM] = chebfrac.internal.native('fourdif', {'n', 'N', 'last_order', 'm'}, 'space', 4, N, m, m, 1);
end
