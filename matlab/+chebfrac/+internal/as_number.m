function value = as_number(caller, name, value)
    % One finite real double.
    if ~(isa(value, 'double') && isreal(value) && isscalar(value) && isfinite(value) && ~issparse(value))
        if numel(value) == 1
            value = chebfrac.internal.as_reals(caller, name, value);
        end
        if numel(value) ~= 1 || ~isfinite(value)
            chebfrac.internal.fail(caller, 'invalidArgument', '%s must be one finite real number, but is %s', ...
                                   name, chebfrac.internal.describe(value));
        end
    end
end
