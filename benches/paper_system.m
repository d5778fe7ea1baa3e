function [AA, B, is_right] = paper_system(d, Nt, m)
    % The Sylvester equation of the paper's problem in d dimensions, and a check of its solution.
    equation = paper_equation(d, m);
    [~, D, t] = CaputoMatrix(Nt, 0.97, 2);
    [x, DM] = herdif(16, 2, 1.4);
    AA = [{D(1:Nt, 1:Nt)}, repmat({-DM(:, :, 2) - 2 * x .* DM(:, :, 1) - 2 * eye(16)}, 1, d)];
    nodes = arrayfun(@(j) reshape(x, [ones(1, j), 16]), 1:d, 'UniformOutput', false);
    bell = equation.u(0, nodes{:});
    B = (equation.h(t(1:Nt)) - D(1:Nt, end)) .* bell;
    is_right = @(X, ~) max(max(abs(X(:, 1:7:end) - equation.u(t(1:Nt)) .* bell(:, 1:7:end)))) < 2e-12;
end
