function [y, err] = fracdiff(f, alpha, t, varargin)
    % CHEBFRAC.FRACDIFF  Fractional derivative of a function.
    %   y = chebfrac.fracdiff(f, alpha, t) is the Caputo derivative of order alpha of
    %   the elementwise handle f, real or complex, at the times in any array t.
    %   [y, err] also gives an estimate of the largest absolute error.
    %
    %   y = chebfrac.fracdiff(samples, alpha, t, 'End', T) takes the values of f at the
    %   nodes of chebfrac.intmat, which descend from T. With Start, add it to the nodes
    %   for T - Start.
    %
    %   Options:
    %     'Type'     'caputo' (default), or 'rl' for Riemann-Liouville
    %     'Start'    the lower terminal (default 0)
    %     'Grading'  g, for a series in (t - Start)^g; for a handle it is chosen
    %     'Tol'      the relative error past which chebfrac:unresolved warns (1e-10)
    %
    %   Example:
    %     y = chebfrac.fracdiff(@(t) t.^2, 0.5, [0.5 1]);
    %     assert(norm(y - 2*[0.5 1].^1.5/gamma(2.5)) < 1e-14)
    %
    %   See also chebfrac.fracint, chebfrac.diffmat.
    caller = 'chebfrac.fracdiff';
    chebfrac.internal.require_inputs(caller, nargin, {'f', 'alpha', 't'});
    settings = chebfrac.internal.options(caller, struct('Type', 'caputo', 'Start', 0, 'End', [], 'Grading', [], ...
                                                        'Tol', 1e-10), varargin);
    if ~(ischar(settings.Type) && isrow(settings.Type) && any(strcmpi(settings.Type, {'caputo', 'rl'})))
        chebfrac.internal.fail(caller, 'invalidArgument', 'Type must be ''caputo'' or ''rl'', but is %s', ...
                               chebfrac.internal.describe(settings.Type));
    end
    [y, err] = chebfrac.internal.calculus(caller, 1 + 2 * strcmpi(settings.Type, 'rl'), f, alpha, t, settings);
end
