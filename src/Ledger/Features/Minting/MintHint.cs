namespace Minter.Ledger.Minting;

/// <summary>Notices a workshop in gateway mode whose organizer seems to expect the provider's own keys.</summary>
public static class MintHint
{
    public static string? For(Workshop workshop, UpstreamKeys keys)
    {
        var upstream = workshop.Upstream;
        if (upstream.Mode == WorkshopMode.Mint || upstream.Preset.ManagementKeyEnv is not { } variable)
        {
            return null;
        }

        var sign =
            keys.For(upstream) is null && keys.For(upstream with { ApiKeyEnv = variable }) is not null
                ? $"{variable} is set, which is"
            : workshop.KeyLabelPrefix is not null ? "key_label_prefix is"
            : null;
        return sign is null
            ? null
            : $"{sign} used only in mint mode. To hand out {upstream.Preset.Title}'s own keys instead of Minter's, "
                + $"add `mode: mint` under {upstream.Preset.Name}.";
    }
}
