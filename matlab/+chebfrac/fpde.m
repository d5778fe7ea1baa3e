function sol = fpde(alpha, T, ax, u0, varargin)
    % CHEBFRAC.FPDE  Solve a time-fractional advection-diffusion equation.
    %   sol = chebfrac.fpde(alpha, T, ax, u0) solves, for 0 < t <= T and 0 < alpha <= 2,
    %
    %       D^alpha u = sum over the axes of (a1 u_xx + a2 u_x + a3 u) + h,
    %
    %   with Caputo's derivative. ax is a chebfrac.axis, or a cell of them. u0 is a number
    %   or an elementwise handle of (x1, ..., xd); for alpha > 1, pass {u0, ut0}.
    %
    %   Options:
    %     'Source'    h: a number, or an elementwise handle of (t, x1, ..., xd) (0)
    %     'Tol'       the error to aim at, relative to max|u| (1e-10)
    %     'Nt'        the degree in time; chosen if left out
    %     'Grading'   g, for polynomials in (t/T)^g; chosen if left out
    %     'Progress'  false to stay silent in a solve of over two seconds (true)
    %
    %   sol is plain data, fit to save. sol.u has the values, time first, at the times
    %   sol.t (descending) and the nodes sol.x{j}. sol.err estimates the largest absolute
    %   error. If that misses Tol, the warning chebfrac:unresolved says what to refine.
    %
    %   Example:
    %     sol = chebfrac.fpde(0.5, 1, chebfrac.axis([0 pi]), @sin);
    %     assert(abs(chebfrac.deval(sol, 1, pi/2) - erfcx(1)) < 1e-10)
    %
    %   See also chebfrac.axis, chebfrac.deval, chebfrac.plot.
    caller = 'chebfrac.fpde';
    started = tic;
    chebfrac.internal.require_inputs(caller, nargin, {'alpha', 'T', 'ax', 'u0'});
    settings = chebfrac.internal.options(caller, struct('Source', 0, 'Tol', 1e-10, 'Nt', [], 'Grading', [], ...
                                                        'Progress', true), varargin);
    [alpha, order] = chebfrac.internal.as_parameter(caller, 'alpha', alpha);
    T = chebfrac.internal.as_parameter(caller, 'T', T);
    tolerance = chebfrac.internal.as_positive(caller, 'Tol', settings.Tol);
    Nt = 0;
    if ~(isnumeric(settings.Nt) && isempty(settings.Nt))
        Nt = chebfrac.internal.as_count(caller, 'Nt', settings.Nt, 2);
    end
    quiet_for = Inf;
    if chebfrac.internal.as_flag(caller, 'Progress', settings.Progress)
        quiet_for = 2;
    end
    axes = checked_axes(caller, ax);
    labels = [{'t'}, arrayfun(@(j) sprintf('x%d', j), 1:numel(axes), 'UniformOutput', false)];
    names = {'t_end', 'T', 'nt', 'Nt', 'tolerance', 'Tol', 'grading', 'Grading', 'points', 'Points', ...
             'scale', 'Scale', 'pde', 'ax', 'lower and upper', 'the ends of an interval'};
    [id, cleanup] = chebfrac.internal.open_problem(caller, names, alpha, T, ...
                                                   chebfrac.internal.as_grading(caller, settings.Grading), ...
                                                   Nt, tolerance, axes); %#ok<ASGLU>
    library = @(command, varargin) chebfrac.internal.native(caller, names, command, id, varargin{:});
    fields = [initial_fields(caller, u0, order, labels), axis_fields(caller, axes, labels)];
    source = chebfrac.internal.as_function(caller, 'Source', settings.Source, labels);

    % Constants stay with the library when the grid changes.
    is_sampled = cellfun('isclass', {fields.value}, 'function_handle');
    for k = find(~is_sampled)
        field = fields(k);
        library('pde_set', field.code, field.direction, field.value);
    end
    has_complex_constant = ~all(cellfun('isreal', {fields(~is_sampled).value}));

    nodes = cell(size(labels));
    last = {};
    again = 1;
    while again == 1
        % Only a small solve is checked by another, and can be wanted back.
        previous = last;
        if ~isempty(last) && numel(last{1}) > 2^22
            previous = {[]};
        end
        last = {};
        for j = 1:numel(nodes)
            [nodes{j}, grading] = library('pde_grid', j - 1);
        end
        if toc(started) > quiet_for
            fprintf('%s: %.0f s, now Nt = %d, Points = %s\n', caller, toc(started), numel(nodes{1}) - 1, ...
                    mat2str(cellfun('prodofsize', nodes(2:end))));
        end
        % Whether a handle works elementwise does not depend on the grid.
        sample = @(name, f, points, labels) chebfrac.internal.sample(caller, name, f, points, labels, ...
                                                                     isempty(previous));
        is_complex = set_fields(library, sample, fields(is_sampled), nodes, labels) || has_complex_constant;
        last = {library('pde_solve', sample_source(sample, source, nodes, labels), double(is_complex), ...
                        max(quiet_for - toc(started), 0.5)), nodes, grading};
        [again, errors, largest] = library('pde_refine');
    end
    if again == 2
        last = previous;
    end
    [u, nodes, grading] = last{:};

    sol = struct('version', 1, 'alpha', order, 'grading', grading, ...
                 'axes', struct('Interval', {axes.Interval}, 'Periodic', {axes.Periodic}, 'Scale', {axes.Scale}), ...
                 't', nodes{1}, 'x', {nodes(2:end)}, 'u', u, 'err', sum(errors));
    if sol.err > tolerance * largest
        warn_unresolved(caller, sol, errors / largest, tolerance);
    end
end

function axes = checked_axes(caller, ax)
    if isstruct(ax)
        ax = num2cell(ax);
    end
    names = {'Interval', 'Points', 'Diffusion', 'Advection', 'Reaction', 'Left', 'Right', 'Scale', 'Periodic'};
    is_axis = @(value) isstruct(value) && isscalar(value) && numel(struct2cell(value)) == 9 && ...
        all(isfield(value, names));
    if ~iscell(ax) || isempty(ax) || ~all(cellfun(is_axis, ax(:)))
        chebfrac.internal.fail(caller, 'invalidArgument', 'ax must be a chebfrac.axis or a cell of them, but is %s', ...
                               chebfrac.internal.describe(ax));
    end
    axes = cellfun(@(value) chebfrac.internal.checked_axis(caller, value), ax(:)', 'UniformOutput', false);
    axes = [axes{:}];
end

function field = field_of(name, code, direction, value, variables, pinned)
    % CODE is that of chebfrac_pde_set. A handle gets the directions VARIABLES, counted from 1, with
    % its own axis at PINNED if it is a boundary value.
    field = struct('name', name, 'code', code, 'direction', direction, 'value', value, 'variables', variables, ...
                   'pinned', pinned);
end

function fields = initial_fields(caller, u0, order, labels)
    if ~iscell(u0)
        u0 = {u0};
    end
    % The library reads a double within 2 ulp of 1 as 1.
    if order > 1 + 2 * eps && numel(u0) ~= 2
        chebfrac.internal.fail(caller, 'missingArgument', ...
                               'u0 must be {u0, ut0} for alpha > 1, which needs the initial rate ut0');
    elseif order <= 1 + 2 * eps && numel(u0) ~= 1
        chebfrac.internal.fail(caller, 'invalidArgument', ...
                               'u0 must be one number or handle for alpha <= 1, which takes no ut0');
    end
    names = {'u0', 'ut0'};
    for k = numel(u0):-1:1
        fields(k) = field_of(names{k}, k, 0, chebfrac.internal.as_function(caller, names{k}, u0{k}, labels(2:end)), ...
                             2:numel(labels), []);
    end
end

function fields = axis_fields(caller, axes, labels)
    fields = [];
    terms = {'Diffusion', 'Advection', 'Reaction'};
    sides = {'Left', 'Right'};
    for j = 1:numel(axes)
        values = {axes(j).Diffusion, axes(j).Advection, axes(j).Reaction};
        % The library's defaults are 1, 0 and 0.
        for k = find(~cellfun(@(value, default) isnumeric(value) && value == default, values, {1, 0, 0}))
            name = sprintf('%s of axis %d', terms{k}, j);
            fields = [fields, field_of(name, 2 + k, j, values{k}, j + 1, [])]; %#ok<AGROW>
        end
        for k = find(~cellfun('isempty', {axes(j).Left, axes(j).Right}))
            [c, d, g] = axes(j).(sides{k}){:};
            name = sprintf('g in %s of axis %d', sides{k}, j);
            g = chebfrac.internal.as_function(caller, name, g, labels);
            fields = [fields, field_of(name, 5 + k, j, [c, d], [], []), ...
                      field_of(name, 7 + k, j, g, 1:numel(labels), axes(j).Interval(k))]; %#ok<AGROW>
        end
    end
end

function is_complex = set_fields(library, sample, fields, nodes, labels)
    is_complex = false;
    for k = 1:numel(fields)
        field = fields(k);
        points = nodes;
        if ~isempty(field.pinned)
            points{field.direction + 1} = field.pinned;
        end
        values = sample(field.name, field.value, points(field.variables), labels(field.variables));
        library('pde_set', field.code, field.direction, values);
        is_complex = is_complex || ~isreal(values);
    end
end

function values = sample_source(sample, source, nodes, labels)
    values = source;
    if isa(source, 'function_handle')
        values = sample('Source', source, nodes, labels);
    end
    if isscalar(values) && values == 0
        values = [];
    elseif isscalar(values)
        values = repmat(values, cellfun('prodofsize', nodes));
    end
end

function warn_unresolved(caller, sol, errors, tolerance)
    advice = {};
    for j = find(errors > max(tolerance, sum(errors) / 10) / numel(errors))
        if j == 1
            advice{end + 1} = sprintf('time (Nt is %d)', numel(sol.t) - 1); %#ok<AGROW>
        else
            advice{end + 1} = sprintf('axis %d (Points is %d)', j - 1, numel(sol.x{j - 1})); %#ok<AGROW>
            if any(isinf(sol.axes(j - 1).Interval))
                advice{end} = [advice{end} ', or change its Scale'];
            end
        end
    end
    note = '';
    if sol.grading < 1
        note = [' Initial data that are rough, or disagree with the boundary conditions, ' ...
                'leave u unresolved near t = 0 on any grid; later times are then far more accurate.'];
    end
    warning('chebfrac:unresolved', '%s: the error is about %.1e of max|u|, above Tol = %g; refine %s.%s', ...
            caller, sum(errors), tolerance, strjoin(advice, ' and '), note);
end
