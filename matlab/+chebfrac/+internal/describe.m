function text = describe(value)
    % A few words on a value, for a message.
    if (isnumeric(value) || islogical(value)) && isscalar(value)
        text = num2str(full(double(value)), 15);
    elseif ischar(value) && isrow(value) && numel(value) <= 40 && all(value >= 32 & value < 127)
        text = ['''' value ''''];
    else
        text = sprintf('a %s %s', regexprep(sprintf('%dx', size(value)), 'x$', ''), class(value));
    end
end
