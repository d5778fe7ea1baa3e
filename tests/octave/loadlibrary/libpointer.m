classdef libpointer < handle
    % A test stand-in for MATLAB's: a typed buffer that a call may change.
    properties
        DataType
        Value
    end

    methods

        function pointer = libpointer(type, value)
            pointer.DataType = type;
            pointer.Value = cast(value, type(1:end - 3));
        end

    end
end
