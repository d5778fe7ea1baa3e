function sol = solve_equation(equation, points, varargin)
    % Solves one of known_equations. POINTS is [] to leave them out.
    axes = equation.axes;
    for j = 1:numel(axes)
        axes{j} = chebfrac.axis(axes{j}{:}, 'Points', points(j:min(j, end)));
    end
    sol = chebfrac.fpde(equation.alpha, equation.T, axes, equation.initial, 'Source', equation.h, 'Progress', false, ...
                        varargin{:});
end
