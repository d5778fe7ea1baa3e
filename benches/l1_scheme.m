function [u, t, x] = l1_scheme(alpha, T, points, steps, u0)
    % D^alpha u = u_xx on [0, pi] with u = 0 at the ends, by the L1 scheme on the graded mesh that
    % gives its full order 2 - alpha. The modes are decoupled first, so a step has no linear solve,
    % and the history is one matrix-vector product.
    [x, DM] = chebdif(points, 2);
    x = pi / 2 * (1 + x(2:end - 1));
    [modes, rates] = eig(DM(2:end - 1, 2:end - 1, 2) * (2 / pi)^2, 'vector');
    t = T * ((0:steps)' / steps).^((2 - alpha) / alpha);
    tau = diff(t);
    slopes = zeros(numel(x), steps);
    u = [modes \ u0(x), slopes];
    for n = 1:steps
        % (t_n - t_(k-1))^(1-alpha) - (t_n - t_k)^(1-alpha), in a form that does not cancel.
        age = t(n + 1) - t(1:n);
        weights = -age.^(1 - alpha) .* expm1((1 - alpha) * log1p(-tau(1:n) ./ age)) / gamma(2 - alpha);
        own = weights(n) / tau(n);
        u(:, n + 1) = (own * u(:, n) - slopes(:, 1:n) * weights) ./ (own - rates);
        slopes(:, n) = (u(:, n + 1) - u(:, n)) / tau(n);
    end
    u = (modes * u).';
end
