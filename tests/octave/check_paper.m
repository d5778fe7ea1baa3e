function check_paper(folder)
    % Runs the paper's three scripts from FOLDER, as they are, and checks the errors they print.
    matrices = fileread(fullfile(folder, 'testmatrices.m'));
    filtered = [0 0 0 1 1 0 0 0 0];
    run_file = @(name) sprintf('source(''%s'')', strrep(fullfile(folder, name), '''', ''''''));
    runs = {'testmatrices.m', run_file('testmatrices.m'), repmat(1e-12, 1, 9)
            'the same with a = 1.3', strrep(matrices, 'a=0.37;', 'a=1.3;'), 2e-9 * ~filtered + 2e-13 * filtered
            'pde2D.m', run_file('pde2D.m'), 2e-12
            'pdeND.m', run_file('pdeND.m'), 3e-13};
    passed = 0;
    for row = runs'
        [name, code, bounds] = row{:};
        output = output_of(code);
        errors = str2double(regexp(output, '(?<=ans = )\S+', 'match'));
        is_good = isequal(size(errors), size(bounds)) && all(errors <= bounds);
        fprintf('%-22s %6.2f s, errors %s%s\n', name, ...
                str2double(regexp(output, '(?<=Elapsed time is )\S+', 'match')), ...
                mat2str(errors, 2), repmat(' TOO LARGE', 1, ~is_good));
        passed = passed + is_good;
    end
    fprintf('%d passed, %d failed\n', passed, size(runs, 1) - passed);
    if passed < size(runs, 1)
        exit(1);
    end
end

function output = output_of(code)
    % The scripts begin with clear, so they get a workspace of their own.
    output = evalc(code);
end
