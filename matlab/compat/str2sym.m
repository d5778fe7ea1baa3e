function value = str2sym(text)
    % STR2SYM  A symbolic number from text.
    %   str2sym(text) is sym(text), with Octave's symbolic package loaded. chebfrac needs
    %   neither: pass it the text itself.
    %
    %   Example:
    %     [~, ~, t] = CaputoMatrix(4, 'exp(-1)', 'pi^2');
    %     assert(abs(t(1) - pi^2) < 1e-14)
    %
    %   See also CaputoMatrix.
    chebfrac.internal.require_inputs('str2sym', nargin, {'text'});
    text = chebfrac.internal.as_char(text);
    if ~(ischar(text) && isrow(text) && all(text >= 32 & text < 127))
        chebfrac.internal.fail('str2sym', 'invalidArgument', 'text must be a row of ASCII characters, but is %s', ...
                               chebfrac.internal.describe(text));
    end
    if isempty(which('sym'))
        chebfrac.internal.fail('str2sym', 'noSymbolic', ...
                               ['there is no symbolic package; pass the text itself, as in CaputoMatrix(N, ' ...
                                '''exp(-1)'', T)']);
    end
    % The package hands text to Python's eval, so only formulas get through: no quote, bracket,
    % underscore or attribute, and no call but of a mathematical function.
    known = ['sqrt|cbrt|exp|log|log2|log10|a?(sin|cos|tan|cot|sec|csc)h?|atan2|abs|sign|floor|ceiling|' ...
             'gamma|factorial|binomial|erfc?|zeta|beta|bessel[ijky]'];
    rest = regexprep(text, {['(?<![A-Za-z0-9])(' known ')\s*\('], ...
                            '(?<![A-Za-z0-9.)])(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?'}, {'+(', '1'});
    if ~isempty(regexp(rest, '[^-+*/^(), A-Za-z0-9]|[A-Za-z0-9)]\s*\(', 'once'))
        chebfrac.internal.fail('str2sym', 'invalidArgument', ...
                               'text must be a formula of numbers, variables and common functions, but is %s', ...
                               chebfrac.internal.describe(text));
    end
    value = sym(text);
end
