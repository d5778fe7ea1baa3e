function pass_on(caller, name, failure)
    % Raises a caught error again, as ours if it is for want of memory for NAME.
    if any(strcmp(failure.identifier, {'Octave:bad-alloc', 'Octave:out-of-memory', 'MATLAB:nomem', ...
                                       'MATLAB:array:SizeLimitExceeded', 'MATLAB:pmaxsize'}))
        chebfrac.internal.fail(caller, 'outOfMemory', '%s needs more memory than is free', name);
    elseif strcmp(failure.identifier, 'chebfrac:outOfMemory')
        chebfrac.internal.fail(caller, 'outOfMemory', '%s', regexprep(failure.message, '^\S+: ', ''));
    end
    rethrow(failure);
end
