function equation = paper_equation(d, m)
    % The paper's equation on d lines with the solution exp(i m t - |x|^2), as in known_equations.
    rate = @(t) (1i * m)^0.97 * (1 - igamma(0.03, 1i * m * t) / gamma(0.03)) .* exp(1i * m * t);
    line = {[-Inf Inf], 'Scale', 1.4, 'Advection', @(x) 2 * x, 'Reaction', 2};
    equation = struct('name', sprintf('paper, d = %d', d), 'alpha', 0.97, 'T', 2, 'axes', {repmat({line}, 1, d)}, ...
                      'points', repmat(16, 1, d), ...
                      'u', @(t, varargin) exp(1i * m * t) .* bell(varargin{:}), ...
                      'h', @(t, varargin) rate(t) .* bell(varargin{:}), 'initial', {{@bell}});
end

function value = bell(varargin)
    value = 1;
    for j = 1:nargin
        value = value .* exp(-varargin{j}.^2);
    end
end
