function [value, message] = with_warning(action)
    % The value of ACTION, and the chebfrac:unresolved warning that it gave, or ''.
    warning('on', 'chebfrac:unresolved');
    restore = onCleanup(@() warning('error', 'chebfrac:unresolved'));
    lastwarn('', '');
    value = [];
    evalc('value = action();');
    [message, id] = lastwarn;
    if ~strcmp(id, 'chebfrac:unresolved')
        message = '';
    end
end
