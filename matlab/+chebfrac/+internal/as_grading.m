function grading = as_grading(caller, grading)
    % The option Grading as the library takes it: 0 if it was left out.
    if isnumeric(grading) && isempty(grading)
        grading = 0;
        return
    end
    [grading, number] = chebfrac.internal.as_parameter(caller, 'Grading', grading);
    if number <= 0
        chebfrac.internal.fail(caller, 'invalidArgument', 'Grading must lie in (0, 1], but is %g', number);
    end
end
