function [err, largest] = true_error(sol, u)
    % The largest error against the handle U, at the nodes and half way between them.
    nodes = [{sol.t}, sol.x];
    between = cellfun(@(x) (x(1:end - 1) + x(2:end)) / 2, nodes, 'UniformOutput', false);
    spread = @(lists) arrayfun(@(j) reshape(lists{j}, [ones(1, j - 1), numel(lists{j}), 1]), 1:numel(lists), ...
                               'UniformOutput', false);
    at_nodes = spread(nodes);
    at_between = spread(between);
    gaps = {sol.u - u(at_nodes{:}), chebfrac.deval(sol, between{:}) - u(at_between{:})};
    err = max(cellfun(@(gap) norm(gap(:), Inf), gaps));
    largest = norm(sol.u(:), Inf);
end
