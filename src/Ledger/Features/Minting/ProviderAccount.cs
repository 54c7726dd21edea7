using System.Text.Json;

namespace Minter.Ledger.Minting;

/// <summary>What a provider says of the account that pays for a workshop's keys. What it does not say is null or empty.</summary>
public sealed record ProviderAccount
{
    public const int MostModels = 20;

    public long? BalanceNanos { get; init; }

    /// <summary>What is left of the day's DIEM at Venice.</summary>
    public long? DiemNanos { get; init; }

    /// <summary>Whether the provider says that the account cannot call models now.</summary>
    public bool IsBlocked { get; init; }

    /// <summary>Unexpired keys that are not this workshop's.</summary>
    public int OtherKeys { get; init; }

    /// <summary>By model id, for all the account's keys together.</summary>
    public IReadOnlyDictionary<string, long> RequestsPerMinute { get; init; } = new Dictionary<string, long>();

    /// <summary>The dearest first. <see cref="MintCapabilities.ModelUsageCovers"/> says which usage is counted.</summary>
    public IReadOnlyList<ModelCost> Models { get; init; } = [];

    /// <summary>The preset's name, so that a file that changes its provider is not shown the last one's account.</summary>
    public string? Provider { get; init; }

    internal static ProviderAccount Of(MintState state, Workshop workshop) =>
        JsonSerializer.Deserialize<ProviderAccount>(state.Account ?? "{}") is { } account
        && account.Provider == workshop.Upstream.Preset.Name
            ? account
            : new();

    internal string ToJson(Workshop workshop) =>
        JsonSerializer.Serialize(
            this with
            {
                Provider = workshop.Upstream.Preset.Name,
                RequestsPerMinute = RequestsPerMinute
                    .Where(limit => workshop.FindModel(limit.Key) is not null)
                    .ToDictionary(),
                Models =
                [
                    .. Models
                        .GroupBy(
                            cost => cost.Model,
                            (model, costs) => new ModelCost(model, costs.Sum(cost => cost.Nanos))
                        )
                        .Where(cost => cost.Nanos > 0)
                        .OrderByDescending(cost => cost.Nanos)
                        .Take(MostModels),
                ],
            }
        );
}

public sealed record ModelCost(string Model, long Nanos);
