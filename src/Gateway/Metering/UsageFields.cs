using System.Globalization;
using System.Text.Json;

namespace Minter.Gateway.Metering;

/// <param name="PromptTokens">The prompt's length, which chooses long-context prices.</param>
internal readonly record struct ReportedUsage(TokenCounts Tokens, long PromptTokens, long? ProviderCostNanos)
{
    /// <summary>The part of the provider's cost that is for output, where it says.</summary>
    public long? OutputCostNanos { get; init; }

    /// <summary>The part that is a fee for the request, where it says.</summary>
    public long? FeeNanos { get; init; }

    /// <summary>Cached tokens that are more than the prompt's count, and are charged as a part of it all the same.</summary>
    public long CachedBeyondTokens { get; init; }

    /// <summary>The part of the output that is images.</summary>
    public long DrawnTokens { get; init; }
}

/// <summary>
/// The counts that providers report, under all the names they use. None is ever summed. A stream can repeat a count as zero, and an
/// object can give one under two names, so the largest value stands.
/// </summary>
internal sealed class UsageFields
{
    private const long MaxCount = 10_000_000_000;

    private long? _input;
    private long? _output;
    private long? _total;
    private long? _cacheRead;
    private long? _cacheWrite;
    private long? _cacheWrite1h;
    private TokenCounts _otherPasses;
    private decimal? _cost;
    private decimal? _outputCost;
    private decimal? _fee;
    private decimal? _ownKeyCost;
    private long? _drawn;
    private long? _searches;
    private bool _hasCacheAtTop;
    private bool _usesOwnKey;
    private bool _isBroken;

    /// <summary>What the provider says that the request cost.</summary>
    public long? CostNanos => NanosOf(_cost + (_usesOwnKey ? _ownKeyCost ?? 0 : 0));

    /// <summary>The web searches that the provider bills, where it says.</summary>
    public long? Searches => _searches;

    public void OverlayCost(ReadOnlySpan<byte> json) =>
        _cost = decimal.TryParse(
            json.Trim((byte)'"'),
            NumberStyles.Float,
            CultureInfo.InvariantCulture,
            out var dollars
        )
            ? dollars
            : _cost;

    /// <summary>For a stream whose usage objects are each of their own piece of work.</summary>
    public void ForgetCounts() => _input = _output = _total = _cacheRead = _cacheWrite = _cacheWrite1h = null;

    /// <summary>False for what is no usage object.</summary>
    public bool TryOverlay(ReadOnlySpan<byte> json)
    {
        _isBroken = false;
        try
        {
            var reader = new Utf8JsonReader(json);
            if (reader.Read() && reader.TokenType == JsonTokenType.StartObject)
            {
                ReadObject(ref reader, isTop: true);
                return true;
            }
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            _isBroken = true;
        }

        return false;
    }

    /// <summary>Cached tokens are part of the prompt's count. Null where the counts cannot be the true ones.</summary>
    public ReportedUsage? WithCacheInside(bool needsOutput)
    {
        var prompt = _input ?? (_total - (needsOutput ? _output : 0));
        if (_isBroken || prompt is not >= 0 || (needsOutput && (_output ?? _total) is null))
        {
            return null;
        }

        // Some relays give the cache's counts beside the prompt's, which shows where one of them is the larger. But the prompt's own
        // details can be a little larger too, where the provider has cached a prompt of its own and does not bill it.
        var beyond = Math.Max(0, Math.Max(_cacheRead ?? 0, _cacheWrite ?? 0) - prompt.Value);
        var isBeside = beyond > (_hasCacheAtTop ? 0 : ModelOffer.DefaultInputOverheadTokens);
        var read = Math.Min(_cacheRead ?? 0, isBeside ? MaxCount : prompt.Value);
        var written = Math.Min(_cacheWrite ?? 0, isBeside ? MaxCount : prompt.Value);
        var beside = isBeside ? read + written : 0;

        // Some providers count reasoning in the total alone.
        var rest = (_total - prompt) ?? 0;
        var output = needsOutput ? Math.Max(_output ?? 0, rest >= beside + _output ? rest - beside : rest) : 0;

        // Where reads and writes together pass the prompt, they are the same tokens, billed as both.
        var inside =
            isBeside ? 0
            : read + written <= prompt ? read + written
            : Math.Max(read, written);
        return Reported(
            new(prompt.Value - inside, output, read, written),
            prompt.Value + beside,
            isBeside ? 0 : beyond
        );
    }

    /// <summary>Cached tokens come on top of the input count.</summary>
    public ReportedUsage? WithCacheOnTop()
    {
        if (_isBroken || _input is not { } input || _output is not { } output)
        {
            return null;
        }

        var own = CountsWithCacheOnTop(input, output);
        return Reported(Sum(own, _otherPasses), own.Prompt);
    }

    // The last digits of a double are noise, which must not be rounded up to a nano-dollar.
    private static long? NanosOf(decimal? dollars) =>
        dollars is { } amount ? Nanos.CeilingOf(decimal.Round(amount, 12)) : null;

    private static TokenCounts Sum(TokenCounts a, TokenCounts b) =>
        new(
            a.Input + b.Input,
            a.Output + b.Output,
            a.CacheRead + b.CacheRead,
            a.CacheWrite + b.CacheWrite,
            a.CacheWrite1h + b.CacheWrite1h
        );

    private static decimal? ReadAmount(ref Utf8JsonReader reader) =>
        reader.TokenType == JsonTokenType.Number && reader.TryGetDecimal(out var amount)
            ? Math.Clamp(amount, 0, 1e17m)
            : null;

    /// <summary>Compaction and advisor passes are missing from the top-level counts.</summary>
    private static TokenCounts ReadOtherPasses(ref Utf8JsonReader reader)
    {
        TokenCounts sum = default;
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            var ahead = reader;
            if (
                reader.TokenType == JsonTokenType.StartObject
                && Reading.ByType.TryFind(ref ahead, "type"u8)
                && !ahead.ValueTextEquals("message"u8)
            )
            {
                var pass = new UsageFields();
                pass.ReadObject(ref reader, isTop: true);
                sum = Sum(sum, pass.CountsWithCacheOnTop(pass._input ?? 0, pass._output ?? 0));
            }

            reader.Skip();
        }

        return sum;
    }

    private TokenCounts CountsWithCacheOnTop(long input, long output) =>
        new(input, output, _cacheRead ?? 0, Math.Max(0, (_cacheWrite ?? 0) - (_cacheWrite1h ?? 0)), _cacheWrite1h ?? 0);

    // No real request has no tokens at all, so zeros are a placeholder.
    private ReportedUsage? Reported(TokenCounts tokens, long promptTokens, long cachedBeyond = 0) =>
        tokens.Total == 0
            ? null
            : new(tokens, promptTokens, CostNanos)
            {
                OutputCostNanos = NanosOf(_outputCost),
                FeeNanos = NanosOf(_fee),
                CachedBeyondTokens = cachedBeyond,
                DrawnTokens = _drawn ?? 0,
            };

    private void ReadObject(ref Utf8JsonReader reader, bool isTop)
    {
        Span<char> buffer = stackalloc char[48];
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            ReadOnlySpan<char> name = buffer[
                ..(reader.ValueSpan.Length <= buffer.Length ? reader.CopyString(buffer) : 0)
            ];
            reader.Read();
            switch (name)
            {
                case "prompt_tokens" or "input_tokens" when isTop:
                    ReadCount(ref reader, ref _input);
                    break;
                case "completion_tokens" or "output_tokens" when isTop:
                    ReadCount(ref reader, ref _output);
                    break;
                case "total_tokens" when isTop:
                    ReadCount(ref reader, ref _total);
                    break;
                case "cached_tokens" or "num_cached_tokens" or "prompt_cache_hit_tokens" or "cache_read_input_tokens":
                    ReadCount(ref reader, ref _cacheRead);
                    _hasCacheAtTop |= isTop;
                    break;
                case "cache_write_tokens" or "cache_creation_input_tokens":
                    ReadCount(ref reader, ref _cacheWrite);
                    _hasCacheAtTop |= isTop;
                    break;
                case "web_search_requests":
                    ReadCount(ref reader, ref _searches);
                    break;
                case "ephemeral_1h_input_tokens":
                    ReadCount(ref reader, ref _cacheWrite1h);
                    break;
                case "prompt_tokens_details"
                or "input_tokens_details"
                or "cache_creation"
                or "server_tool_use"
                or "server_tool_use_details"
                or "cost"
                or "cost_details" when reader.TokenType == JsonTokenType.StartObject:
                    ReadObject(ref reader, isTop: false);
                    break;
                case "completion_tokens_details"
                or "output_tokens_details" when reader.TokenType == JsonTokenType.StartObject:
                    var ahead = reader;
                    _drawn = Reading.ByType.TryFind(ref ahead, "image_tokens"u8)
                        ? (long?)ReadAmount(ref ahead)
                        : _drawn;
                    break;
                case "upstream_inference_completions_cost" or "upstream_inference_output_cost":
                    _outputCost = ReadAmount(ref reader);
                    break;
                case "request_cost":
                    _fee = ReadAmount(ref reader);
                    break;
                case "iterations" when reader.TokenType == JsonTokenType.StartArray:
                    _otherPasses = ReadOtherPasses(ref reader);
                    break;
                case "cost" or "total_cost":
                    _cost = ReadAmount(ref reader) ?? _cost;
                    break;
                case "cost_in_usd_ticks" when ReadAmount(ref reader) is > 0 and var ticks:
                    _cost = ticks / 10_000_000_000m;
                    break;
                case "upstream_inference_cost":
                    _ownKeyCost = ReadAmount(ref reader);
                    break;
                case "is_byok":
                    _usesOwnKey = reader.TokenType == JsonTokenType.True;
                    break;
            }

            reader.Skip();
        }
    }

    private void ReadCount(ref Utf8JsonReader reader, ref long? count)
    {
        if (reader.TokenType == JsonTokenType.Number && reader.TryGetDouble(out var number) && number >= 0)
        {
            count = Math.Max(count ?? 0, (long)Math.Min(Math.Ceiling(number), MaxCount));
        }
        else
        {
            _isBroken |= reader.TokenType != JsonTokenType.Null;
        }
    }
}
