namespace Minter.Ledger.WorkshopFiles;

/// <summary>Finds fields that are each right, but together would leave attendees stuck.</summary>
internal static class SenseChecks
{
    private const long ShortPromptBytes = 100;

    public static void Run(Workshop workshop, Findings findings)
    {
        var block = workshop.Upstream.Preset.Name;
        CheckDates(workshop, findings);
        CheckBudgets(workshop, block, findings);
        foreach (var upstream in workshop.Upstreams())
        {
            var models = workshop.Models.Count(model => ReferenceEquals(workshop.UpstreamOf(model), upstream));
            CheckAddress(upstream, models, $"{workshop.FieldOf(upstream)}.base_url", findings);
        }
        foreach (var (index, model) in workshop.Models.Index())
        {
            CheckAffordable(workshop, model, $"{block}.models[{index}]", findings);
        }
    }

    private static void CheckDates(Workshop workshop, Findings findings)
    {
        if (workshop.ClaimsOpenAt >= workshop.KeysExpireAt)
        {
            findings.Error(
                "claims_open_at",
                "Claims open only after the keys have expired, at ends_at plus expires_buffer_minutes. Check both dates and their offsets."
            );
        }
        else if (workshop.ClaimsCloseAt > workshop.KeysExpireAt)
        {
            findings.Warn(
                "claims_close_at",
                "Claims close after the keys have expired. Close them sooner, or raise expires_buffer_minutes."
            );
        }
    }

    private static void CheckBudgets(Workshop workshop, string block, Findings findings)
    {
        if (workshop.CapNanos == 0)
        {
            findings.Warn(
                $"{block}.guardrail.cap_usd",
                "The cap is $0, which means nothing and not unlimited: only free models will answer."
            );
        }
        else if (workshop.BudgetNanos is not { } budget)
        {
            // A budget that could not be read has its error.
            if (findings.ErrorCount == 0)
            {
                findings.Warn(
                    $"{block}.budget_usd",
                    "Keys have no limit of their own, so one attendee can spend the whole cap. Add budget_usd."
                );
            }
        }
        else if ((Int128)budget * (workshop.MaxKeys ?? 1) > workshop.CapNanos)
        {
            var keys = workshop.MaxKeys is { } count
                ? $"{count} keys of {Nanos.Format(budget)} come to"
                : $"One key's {Nanos.Format(budget)} is";
            findings.Warn(
                $"{block}.guardrail.cap_usd",
                $"{keys} more than the cap of {Nanos.Format(workshop.CapNanos)}, which covers {workshop.CapNanos / budget} in full. "
                    + "The cap holds, so some attendees may be stopped early. Raise cap_usd, or lower budget_usd or max_keys."
            );
        }
    }

    private static void CheckAddress(Upstream upstream, int models, string field, Findings findings)
    {
        if (!Uri.TryCreate(upstream.BaseUrl, UriKind.Absolute, out var url))
        {
            return;
        }

        if (url.AbsolutePath == "/" && !upstream.Profile.ServesAtRoot)
        {
            findings.Warn(
                field,
                "The address has no path, and most providers' ends in /v1. `minter check --live` tries it."
            );
        }

        if (upstream.Profile.AddressCaution?.Invoke(url.AbsolutePath, models) is { } caution)
        {
            findings.Warn(field, caution);
        }

        if (url.Scheme == "http" && !url.IsLoopback && !upstream.KeyIsOptional)
        {
            findings.Warn(
                field,
                "The provider's key would cross the network unencrypted. Use https, unless the network is private."
            );
        }
    }

    private static void CheckAffordable(Workshop workshop, ModelOffer model, string field, Findings findings)
    {
        var available = Math.Min(workshop.BudgetNanos ?? Nanos.Max, workshop.CapNanos);
        var images = model.PerImageNanos is null ? 0 : 1;
        var prompt = model.InputOverheadTokens + ShortPromptBytes;
        var least = model.CostNanos(new(prompt, ModelOffer.ShortestAnswerTokens), images) + model.ShortAudioNanos();
        var usual = model.CostNanos(new(prompt, model.DefaultOutputTokens), images);
        if (least > available)
        {
            findings.Warn(
                field,
                $"{model.Id} is too dear for one request: the smallest needs {Nanos.Format(least)}, "
                    + $"and a fresh key can spend {Nanos.Format(available)}. Raise the budget or remove the model."
            );
        }
        else if (usual > available && !model.Kind().IsAudio())
        {
            findings.Warn(
                field,
                $"{model.Id} is so dear that one request can empty a key: "
                    + $"an answer of {model.DefaultOutputTokens} tokens costs {Nanos.Format(usual)}, "
                    + $"and a fresh key can spend {Nanos.Format(available)}. "
                    + "Raise the budget or set a lower max_output_tokens."
            );
        }
    }
}
