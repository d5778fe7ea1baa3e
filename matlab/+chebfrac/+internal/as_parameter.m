function [value, number] = as_parameter(caller, name, value)
    % An order, end time or grading as a double or a formula, and the double nearest to it.
    if isa(value, 'double') && isscalar(value) && isreal(value) && isfinite(value)
        % The usual case first: in Octave each call below costs as much as a small matrix.
        value = full(value);
        number = value;
        return
    end
    value = chebfrac.internal.as_char(value);
    if isa(value, 'sym') && isscalar(value)
        value = char(value);
    end
    if ischar(value) && (isrow(value) || isempty(value)) && all(value ~= 0)
        number = chebfrac.internal.native(caller, {'formula', name}, 'parse', value);
    else
        value = chebfrac.internal.as_number(caller, name, value);
        number = value;
    end
end
