function value = as_count(caller, name, value, least)
    % A whole number, at least LEAST. The library has its own upper limits.
    value = chebfrac.internal.as_number(caller, name, value);
    if value < least || value ~= round(value)
        chebfrac.internal.fail(caller, 'invalidArgument', '%s must be a whole number, at least %d, but is %.17g', ...
                               name, least, value);
    elseif value > 2^52
        chebfrac.internal.fail(caller, 'limit', '%s is far too large at %g', name, value);
    end
end
