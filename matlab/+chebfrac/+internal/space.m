function [x, DM] = space(caller, family, N, M, scale)
    % Nodes, and the derivatives of orders 1 to M. FAMILY is a code of chebfrac_space_matrices.
    N = chebfrac.internal.as_count(caller, 'N', N, 1);
    M = chebfrac.internal.as_count(caller, 'M', M, 0);
    [x, DM] = chebfrac.internal.native(caller, {'n', 'N', 'last_order', 'M', 'scale', 'b'}, 'space', family, N, ...
                                       min(M, 1), M, scale);
    if M == 0
        DM = zeros(N, N, 0);
    end
end
