function value = as_positive(caller, name, value)
    % One positive double.
    value = chebfrac.internal.as_number(caller, name, value);
    if value <= 0
        chebfrac.internal.fail(caller, 'invalidArgument', '%s must be positive, but is %g', name, value);
    end
end
