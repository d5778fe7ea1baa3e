function errors = paper_experiments(d)
    % PAPER_EXPERIMENTS  The three experiments of de la Hoz and Muniain, beside their figures.
    %   paper_experiments(d) runs the third in d space dimensions. The paper has d = 5, which
    %   takes 3 GB here; d = 4, the default, takes 0.3 GB.
    if nargin < 1
        d = 4;
    end
    runs = {'Caputo derivative of exp(2it), N = 100, alpha = 1.3', @derivative, 6.8e-14, 8.16
            'One space dimension, 400 x 16, m = 330', @() equation(1, 400, 330), 6.2e-13, 158
            sprintf('%d space dimensions, 60 x 16^%d (the paper: 5)', d, d), @() equation(d, 60, 29), 6.5e-14, 215};
    fprintf('%-54s %9s %9s %14s %9s\n', '', 'error', 'time', 'paper''s error', 'time');
    measured = zeros(1, 3);
    for k = 1:3
        started = tic;
        measured(k) = runs{k, 2}();
        fprintf('%-54s %9.1e %7.3f s %14.1e %7.3g s\n', runs{k, 1}, measured(k), toc(started), runs{k, 3:4});
    end
    fprintf('The paper''s times are from MATLAB on a machine with 56 cores.\n');
    if d < 5
        fprintf('For its full size, in Octave: addpath matlab matlab/examples; chebfrac_setup; paper_experiments(5)\n');
    end
    if nargout > 0
        errors = measured;
    end
end

function rate = derivative_of_wave(alpha, m, t)
    order = ceil(alpha) - alpha;
    rate = (1i * m)^alpha * exp(1i * m * t) .* (1 - igamma(order, 1i * m * t) / gamma(order));
end

function err = derivative
    [~, ~, t] = CaputoMatrix(100, 1.3, 1.2);
    err = norm(chebfrac.fracdiff(exp(2i * t), 1.3, t, 'End', 1.2) - derivative_of_wave(1.3, 2, t), Inf);
end

function err = equation(d, Nt, m)
    % D^alpha u = sum_j (u_jj + 2 x_j u_j + 2 u) + h, with the solution exp(i m t - |x|^2).
    alpha = 0.97;
    [~, D, t] = CaputoMatrix(Nt, alpha, 2);
    [x, DM] = herdif(16, 2, 1.4);
    space = DM(:, :, 2) + 2 * diag(x) * DM(:, :, 1) + 2 * eye(16);
    bell = 1;
    for j = 1:d
        bell = bell .* reshape(exp(-x.^2), [ones(1, j), 16]);
    end
    % The unknowns are at t > 0. The value at t = 0 acts through the last column of D.
    later = 1:Nt;
    forcing = derivative_of_wave(alpha, m, t(later)) - D(later, end);
    gap = sylvesterND([{D(later, later)}, repmat({-space}, 1, d)], forcing .* bell);
    gap = gap - exp(1i * m * t(later)) .* bell;
    err = norm(gap(:), Inf);
end
