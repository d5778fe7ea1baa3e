function [E, t, hat] = intmat(N, alpha, T, varargin)
    % CHEBFRAC.INTMAT  Riemann-Liouville integration matrix, plain or graded.
    %   [E, t] = chebfrac.intmat(N, alpha, T) gives N+1 nodes t, from T down to 0,
    %   and the matrix for which E*f(t) is the fractional integral of order alpha.
    %   [E, t, hat] also gives the matrix that acts on Chebyshev coefficients.
    %
    %   chebfrac.intmat(..., 'Grading', g), with 0 < g <= 1, uses polynomials in
    %   (t/T)^g, which suit functions like t^alpha. If g < 1 it needs N <= 1024.
    %
    %   alpha, T and g are read as in CaputoMatrix.
    %
    %   Example:
    %     [E, t] = chebfrac.intmat(8, 0.5, 1, 'Grading', 0.5);
    %     assert(norm(E*sqrt(t) - gamma(1.5)*t, Inf) < 1e-14)
    %
    %   See also RiemannLiouvilleMatrix, chebfrac.diffmat, chebfrac.fracint.
    caller = 'chebfrac.intmat';
    chebfrac.internal.require_inputs(caller, nargin, {'N', 'alpha', 'T'});
    settings = chebfrac.internal.options(caller, struct('Grading', 1), varargin);
    wanted = [3 1 2] <= max(nargout, 1);
    if chebfrac.internal.is_octave
        wanted = isargout([3 1 2]);
    end
    [hat, E, t] = chebfrac.internal.matrices(caller, 2, wanted, {'alpha', 'chebfrac.diffmat'}, N, alpha, T, ...
                                             chebfrac.internal.as_grading(caller, settings.Grading));
end
