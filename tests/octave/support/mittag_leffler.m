function value = mittag_leffler(alpha, beta, z)
    % The sum of z^k / gamma(alpha*k + beta), for z small enough that it does not cancel much.
    value = zeros(size(z));
    for k = ceil(60 / alpha):-1:0
        value = value .* z + 1 / gamma(alpha * k + beta);
    end
end
