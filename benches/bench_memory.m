function bench_memory(name)
    % The peak resident size of one call at d = 5, in a fresh Octave.
    peak = @() 1024 * str2double(regexp(fileread('/proc/self/status'), 'VmHWM:\s*(\d+)', 'tokens', 'once'));
    before = peak();
    if strcmp(name, 'sylvester')
        [AA, B] = paper_system(5, 60, 29);
        X = sylvesterND(AA, B);
        fprintf('sylvesterND at d = 5: peak %.2f times the array  bar <= 3\n', (peak() - before) / sizeof(X));
    else
        equation = paper_equation(5, 29);
        solve_equation(equation, equation.points, 'Nt', 60);
        fprintf('fpde at d = 5: peak %.2f GB  bar <= 5\n', peak() / 1e9);
    end
end
