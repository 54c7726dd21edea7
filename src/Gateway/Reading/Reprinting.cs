using System.Buffers;

namespace Minter.Gateway.Reading;

/// <summary>
/// How chat templates print one kind of JSON that a server has parsed, and so the most tokens that it gains over its bytes. Each kind
/// allows at once for every way that a known template has.
/// </summary>
internal sealed class Reprinting
{
    /// <summary>No number that a parser takes has more digits than a double's range.</summary>
    private const int MostExponent = 324;

    /// <summary>A longer number may come back with an exponent.</summary>
    private const int ExactDigits = 15;

    private static readonly SearchValues<byte> StringStops = SearchValues.Create("\"\\"u8);

    /// <summary>Each is a token or two, so their own bytes pay for their tags and repeats.</summary>
    private static readonly byte[][] Keywords =
    [
        .. "type name description parameters properties required items enum default additionalProperties"
            .Split(' ')
            .Select(System.Text.Encoding.ASCII.GetBytes),
    ];

    /// <summary>On one line, with a space after each comma and colon.</summary>
    public static Reprinting Data { get; } = new();

    /// <summary>Indented, or in XML with tags round each element. A tag closes with the name that opened it.</summary>
    public static Reprinting Arguments { get; } =
        new()
        {
            LineTokens = 7,
            MemberTokens = 12,
            NameRepeats = 1,
        };

    /// <summary>Indented, or in XML; and beside that as a signature and its comment, which repeat names and descriptions.</summary>
    public static Reprinting Schema { get; } =
        new()
        {
            LineTokens = 2,
            MemberTokens = 16,
            NameRepeats = 2,
            IsSchema = true,
        };

    /// <summary>For each element and closing bracket, beside a token for each level of indentation. 0 where nothing is indented.</summary>
    private int LineTokens { get; init; }

    private int MemberTokens { get; init; }

    private int NameRepeats { get; init; }

    private bool IsSchema { get; init; }

    public long GrowthOf(ReadOnlySpan<byte> json) =>
        JsonText.GrowthWhenEscaped(json) + new Walk(this, json, isInString: false).Growth();

    /// <param name="text">What stands between the quotes of a string that holds JSON, or something near enough for some parser.</param>
    public long GrowthInString(ReadOnlySpan<byte> text) =>
        JsonText.GrowthWhenEscaped(text) + new Walk(this, text, isInString: true).Growth();

    /// <summary>Goes through the text once, without a copy, and refuses nothing.</summary>
    private ref struct Walk(Reprinting style, ReadOnlySpan<byte> json, bool isInString)
    {
        private ReadOnlySpan<byte> _rest = json;
        private long _growth;
        private int _depth;

        private readonly int Line => style.LineTokens == 0 ? 0 : style.LineTokens + _depth;

        public long Growth()
        {
            ReadOnlySpan<byte> text = [];
            var isOwnDescription = false;
            var previous = 0;
            while (!_rest.IsEmpty)
            {
                var letter = Next();
                switch (letter)
                {
                    case ' ' or '\t' or '\r' or '\n':
                        continue;
                    case '"':
                        text = PassString();
                        _growth += style.IsSchema && !isOwnDescription && !IsBeforeColon() ? Repeat(text) : 0;
                        break;
                    case ':':
                        _growth += 1 + (style.MemberTokens == 0 || IsKeyword(text) ? 0 : Member(text));
                        isOwnDescription = _depth == 1 && text.SequenceEqual("description"u8);
                        text = [];
                        break;
                    case ',':
                        _growth += Math.Max(1, Line);
                        break;
                    case '[' or '{':
                        _depth = Math.Min(_depth + 1, short.MaxValue);
                        break;
                    case ']' or '}':
                        _growth += previous is '[' or '{' ? 0 : 2 * Line;
                        _depth = Math.Max(0, _depth - 1);
                        break;
                    case >= '0' and <= '9' when previous is 0 or '[' or ',' or ':' or '-':
                        PassNumber();
                        break;
                }

                previous = letter;
            }

            return _growth;
        }

        private readonly bool IsKeyword(ReadOnlySpan<byte> name)
        {
            for (var index = 0; style.IsSchema && index < Keywords.Length; index++)
            {
                if (name.SequenceEqual(Keywords[index]))
                {
                    return true;
                }
            }

            return false;
        }

        private readonly bool IsBeforeColon() => _rest.TrimStart(" \t\r\n"u8) is [(byte)':', ..];

        private readonly long Member(ReadOnlySpan<byte> name) =>
            style.MemberTokens + (style.NameRepeats * (name.Length + JsonText.GrowthWhenNormalized(name)));

        /// <summary>Each line of a description may become an indented comment.</summary>
        private readonly long Repeat(ReadOnlySpan<byte> text) =>
            text.Length
            + JsonText.GrowthWhenNormalized(text)
            + ((long)_depth * (text.Count(@"\n"u8) + text.Count(@"\u000"u8)));

        private int Next()
        {
            if (isInString && _rest is [(byte)'\\', ..])
            {
                return JsonText.Next(ref _rest);
            }

            var letter = _rest.IsEmpty ? 0 : _rest[0];
            _rest = _rest[Math.Min(1, _rest.Length)..];
            return letter;
        }

        /// <summary>Gives its text as it was sent.</summary>
        private ReadOnlySpan<byte> PassString()
        {
            var start = _rest;
            while (_rest.IndexOfAny(StringStops) is >= 0 and var stop)
            {
                _rest = _rest[stop..];
                var text = start[..^_rest.Length];
                var letter = Next();
                if (letter == '"')
                {
                    return text;
                }

                if (letter == '\\' && Next() == 'u' && isInString)
                {
                    PassEscape();
                }
            }

            _rest = [];
            return start;
        }

        /// <summary>Its own letters can be escaped, and then no search of the body finds it.</summary>
        private void PassEscape()
        {
            var unit = 0;
            for (var digit = 0; digit < 4; digit++)
            {
                var letter = Next();
                unit = (unit << 4) | ((letter > '9' ? letter + 9 : letter) & 0xF);
            }

            _growth += Math.Max(0, NormalizedLengths.Of(unit) - JsonText.EscapeBytes);
        }

        /// <summary>1e15 is printed with all of its zeros, and a point.</summary>
        private void PassNumber()
        {
            var digits = 1;
            int? exponent = null;
            while (true)
            {
                var before = _rest;
                switch (Next())
                {
                    case >= '0' and <= '9' and var digit:
                        digits++;
                        exponent = exponent is { } known ? Math.Min(MostExponent, (known * 10) + digit - '0') : null;
                        break;
                    case 'e' or 'E':
                        exponent ??= 0;
                        break;
                    case '.' or '+' or '-':
                        break;
                    case var end:
                        // Anything else, as in a hash, makes it no number.
                        var isNumber = end is 0 or ',' or ']' or '}' or ' ' or '\t' or '\r' or '\n';
                        _growth += !isNumber ? 0 : (exponent + 2 ?? 0) + (digits > ExactDigits ? 4 : 0);
                        _rest = before;
                        return;
                }
            }
        }
    }
}
