function X = solve_sylvester(caller, names, factors, B)
    % Solves with a cell of checked FACTORS. NAMES has the caller's names for them and for B.
    dims = cellfun('size', factors(:)', 1);
    try
        packed = cellfun(@(A) A(:), factors(:), 'UniformOutput', false);
        packed = vertcat(packed{:});
    catch failure
        chebfrac.internal.pass_on(caller, names{1}, failure);
    end
    X = chebfrac.internal.native(caller, {'a', names{1}, 'b', names{2}, 'dims', ['size(' names{2} ')']}, ...
                                 'sylvester', dims, packed, B);
end
