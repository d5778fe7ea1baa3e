function [D, t, hat] = diffmat(N, alpha, T, varargin)
    % CHEBFRAC.DIFFMAT  Caputo differentiation matrix, plain or graded.
    %   [D, t] = chebfrac.diffmat(N, alpha, T) gives N+1 nodes t, from T down to 0,
    %   and the matrix for which D*f(t) is the Caputo derivative of order alpha.
    %   [D, t, hat] also gives the matrix that acts on Chebyshev coefficients.
    %
    %   chebfrac.diffmat(..., 'Grading', g), with 0 < g <= 1, uses polynomials in
    %   (t/T)^g, which suit functions like t^alpha. If g < 1 it needs alpha <= 1 and
    %   N <= 1024. If g < alpha, the row at t = 0 is NaN: that limit does not exist.
    %
    %   alpha, T and g are read as in CaputoMatrix.
    %
    %   Example:
    %     [D, t] = chebfrac.diffmat(8, 0.5, 1, 'Grading', 0.5);
    %     assert(norm(D*sqrt(t) - gamma(1.5), Inf) < 1e-13)
    %
    %   See also CaputoMatrix, chebfrac.intmat, chebfrac.fracdiff.
    caller = 'chebfrac.diffmat';
    chebfrac.internal.require_inputs(caller, nargin, {'N', 'alpha', 'T'});
    settings = chebfrac.internal.options(caller, struct('Grading', 1), varargin);
    wanted = [3 1 2] <= max(nargout, 1);
    if chebfrac.internal.is_octave
        wanted = isargout([3 1 2]);
    end
    [hat, D, t] = chebfrac.internal.matrices(caller, 1, wanted, {'alpha', 'chebfrac.intmat'}, N, alpha, T, ...
                                             chebfrac.internal.as_grading(caller, settings.Grading));
end
