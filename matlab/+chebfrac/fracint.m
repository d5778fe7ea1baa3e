function [y, err] = fracint(f, alpha, t, varargin)
    % CHEBFRAC.FRACINT  Fractional integral of a function.
    %   y = chebfrac.fracint(f, alpha, t) is the Riemann-Liouville integral of order
    %   alpha of the elementwise handle f, real or complex, at the times in any array t.
    %   [y, err] also gives an estimate of the largest absolute error.
    %
    %   Samples, and the options 'Start', 'End', 'Grading' and 'Tol', are as in
    %   chebfrac.fracdiff.
    %
    %   Example:
    %     t = linspace(0, 2, 5);
    %     assert(norm(chebfrac.fracint(@sqrt, 0.5, t) - t*sqrt(pi)/2) < 1e-14)
    %
    %   See also chebfrac.fracdiff, chebfrac.intmat.
    caller = 'chebfrac.fracint';
    chebfrac.internal.require_inputs(caller, nargin, {'f', 'alpha', 't'});
    settings = chebfrac.internal.options(caller, struct('Start', 0, 'End', [], 'Grading', [], 'Tol', 1e-10), varargin);
    [y, err] = chebfrac.internal.calculus(caller, 2, f, alpha, t, settings);
end
