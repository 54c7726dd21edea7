using Minter.Ledger.Keys;
using Minter.Ledger.Money;
using Minter.Ledger.WorkshopFiles.Values;
using Minter.Ledger.Workshops;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>Reads the provider's block: where calls go, and the money.</summary>
internal static class ProviderBlock
{
    private const long MaxKeys = 1_000_000_000;
    private const long MinutesInAYear = 366 * 24 * 60;

    /// <summary>A workshop that still lacks what the top level says.</summary>
    public static Workshop Read(Section block, ProviderPreset preset)
    {
        var upstream = ReadUpstream(block, preset);
        var guardrail = block.Block("guardrail", Layout.Guardrail);
        var budget = block.Dollars("budget_usd");
        var budgetReset = block.Value("budget_reset", Words.Period) ?? ResetPeriod.Never;
        var maxKeys = ReadMaxKeys(block, guardrail);
        var cap = guardrail?.Dollars("cap_usd");
        if (upstream.Mode == WorkshopMode.Mint)
        {
            if (block.Has("group_budget_usd"))
            {
                block.Error(
                    "group_budget_usd",
                    $"{preset.Title} has no budget that keys share. Remove this line, or use the gateway."
                );
            }
            block.Require(
                "budget_usd",
                "In mint mode only each key's own limit holds the bill down. Add one, as in `budget_usd: 2`."
            );
        }

        return new()
        {
            Slug = "",
            Name = "",
            Upstream = upstream,
            BudgetNanos = budget,
            OverdraftNanos = block.Dollars("overdraft_usd") ?? 0,
            GroupBudgetNanos = block.Dollars("group_budget_usd"),
            BudgetReset = budgetReset,
            KeyLabelPrefix = block.Text("key_label_prefix", 100),
            PaysInDiem = ReadPaysInDiem(block, upstream),
            ExpiresBuffer = TimeSpan.FromMinutes(block.Count("expires_buffer_minutes", 0, MinutesInAYear) ?? 0),
            RateLimit = ReadRateLimit(block.Block("rate_limit", Layout.RateLimit)),
            ProviderLimit = ReadProviderLimit(block.Block("provider_limit", Layout.ProviderLimit)),
            Models = ModelList.Read(block, model => ReadOwnUpstream(model, upstream)),
            CapNanos = cap ?? ImpliedCap(block, guardrail, (Int128?)budget * maxKeys),
            CapReset = guardrail?.Value("reset_interval", Words.Period)
                ?? (cap is null ? budgetReset : ResetPeriod.Never),
            MaxKeys = maxKeys,
        };
    }

    private static Upstream? ReadOwnUpstream(Section model, Upstream ofBlock)
    {
        if (model.Block("upstream", Layout.ModelUpstream) is not { } own)
        {
            return null;
        }

        if (ofBlock.Mode == WorkshopMode.Mint)
        {
            model.Error(
                "upstream",
                $"A key from {ofBlock.Preset.Title} works only there. Remove this, or use the gateway."
            );
        }

        var name = own.Word("preset", text => Words.OneOf(text, [.. ProviderPreset.All.Select(preset => preset.Name)]));
        var upstream = ReadUpstream(
            own,
            ProviderPreset.All.FirstOrDefault(preset => preset.Name == name) ?? ProviderPreset.Generic
        );

        // Otherwise the block's key would go to another server, though no line says so.
        return upstream.KeyIsOptional ? upstream with { ApiKeyEnv = Upstream.NoKey } : upstream;
    }

    private static Upstream ReadUpstream(Section block, ProviderPreset preset)
    {
        var mints = block.Word("mode", text => Words.OneOf(text, ["gateway", "mint"])) == "mint";
        if (mints && preset.ManagementKeyEnv is null)
        {
            var able = ProviderPreset
                .All.Where(other => other.ManagementKeyEnv is not null)
                .Select(other => other.Name);
            block.Error(
                "mode",
                $"Minter cannot mint keys in a block named {preset.Name}. "
                    + $"Remove this line to use the gateway, or use one of {string.Join(", ", able)}."
            );
        }

        if (preset.BaseUrl is null)
        {
            block.Require("base_url", "Add the provider's address, as in `base_url: http://localhost:11434/v1`.");
        }

        var (baseUrl, keyVariable) = (
            block.Word("base_url", Words.BaseUrl),
            block.Word("api_key_env", Words.VariableName)
        );
        if (mints && baseUrl?.Contains('?', StringComparison.Ordinal) == true)
        {
            block.Error(
                "base_url",
                "In mint mode attendees are given this address, and SDKs take none with a query. End it before the ?."
            );
        }
        return new()
        {
            Preset = preset,
            Mode = mints ? WorkshopMode.Mint : WorkshopMode.Gateway,
            BaseUrl = baseUrl ?? preset.BaseUrl ?? "",
            HeadersEnv = block.Pairs("headers_env", "{X-Team: MY_TEAM}", Words.HeaderName, Words.VariableName),
            ApiKeyEnv = keyVariable ?? (mints ? preset.ManagementKeyEnv : null) ?? preset.ApiKeyEnv,
            KeyIsOptional = preset == ProviderPreset.Generic && keyVariable is null,
            OutputLimitField = block.Word("output_limit_field", text =>
                Words.OneOf(text, [ProviderPreset.MaxTokens, ProviderPreset.MaxCompletionTokens])
            ) ?? preset.OutputLimitField,
            ExtraFields = block.Words("extra_fields", Words.RequestField),
            StatedFormats = block.Words("formats", text => Words.OneOf(text, [.. Upstream.AllFormats]))
                is { Count: > 0 } formats
                ? formats
                : null,
            SendsMaxPrice = block.Value("send_max_price", Words.Flag) ?? true,
            SendsStreamOptions = block.Value("send_stream_options", Words.Flag) ?? true,
        };
    }

    private static bool ReadPaysInDiem(Section block, Upstream upstream)
    {
        var paysInDiem = block.Word("currency", text => Words.OneOf(text, ["usd", "diem"])) == "diem";
        if (paysInDiem && (upstream.Mode != WorkshopMode.Mint || upstream.Preset != ProviderPreset.Venice))
        {
            block.Error("currency", "Only a venice block with `mode: mint` can have limits in DIEM. Remove this line.");
        }

        return paysInDiem;
    }

    private static int? ReadMaxKeys(Section block, Section? guardrail)
    {
        var inner = guardrail?.Count("max_keys", 0, MaxKeys);
        var outer = block.Count("max_keys", 0, MaxKeys);
        if (inner is not null && outer is not null && inner != outer)
        {
            block.Error("max_keys", $"max_keys is {outer} here and {inner} under guardrail. Keep one.");
        }

        return (int?)(inner ?? outer);
    }

    private static long ImpliedCap(Section block, Section? guardrail, Int128? allBudgets)
    {
        if (Mentions("cap_usd"))
        {
            return Nanos.Max;
        }

        if (allBudgets > Nanos.Max)
        {
            block.Error(
                "guardrail",
                $"budget_usd times max_keys is above {Nanos.Format(Nanos.Max)}, the largest cap. Lower one, or add cap_usd under guardrail."
            );
        }
        else if (
            !(Mentions("budget_usd") && Mentions("max_keys")) && !(guardrail is null && block.Mentions("guardrail"))
        )
        {
            block.Error(
                "guardrail",
                "Nothing caps the whole workshop. Add `cap_usd: 100` under guardrail, or give both budget_usd and max_keys."
            );
        }

        return (long)Int128.Min(allBudgets ?? Nanos.Max, Nanos.Max);

        bool Mentions(string name) => block.Mentions(name) || guardrail?.Mentions(name) == true;
    }

    private static RateLimit ReadRateLimit(Section? limits)
    {
        return new RateLimit(
            Limit(limits, "rpm"),
            Limit(limits, "tpm"),
            Limit(limits, "rpd"),
            Limit(limits, "concurrent")
        ).Or(RateLimit.Default);
    }

    private static ProviderLimit ReadProviderLimit(Section? limits) =>
        new(Limit(limits, "rpm"), Limit(limits, "tpm"), Limit(limits, "concurrent"))
        {
            Wait = limits?.Count("wait_seconds", 0, ProviderLimit.MaxWaitSeconds) is { } seconds
                ? TimeSpan.FromSeconds(seconds)
                : ProviderLimit.Default.Wait,
        };

    private static long? Limit(Section? limits, string name) => limits?.Count(name, 1, RateLimit.Max);
}
