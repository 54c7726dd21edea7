using System.Text.Json.Nodes;

namespace Minter.Tests.Command.Upgrading;

internal static class JsonFloor
{
    /// <summary>Where today's JSON lacks a member, an element or a value of the earlier one. It may have more.</summary>
    /// <param name="mayChange">Names of texts whose wording is free.</param>
    public static IEnumerable<string> Losses(
        JsonNode? earlier,
        JsonNode? today,
        string[] mayChange,
        string path = ""
    ) =>
        (earlier, today) switch
        {
            (JsonObject before, JsonObject now) => before.SelectMany(member =>
                !now.ContainsKey(member.Key) ? [$"{path}/{member.Key} is gone"]
                : mayChange.Contains(member.Key) && member.Value is not JsonObject ? []
                : Losses(member.Value, now[member.Key], mayChange, $"{path}/{member.Key}")
            ),
            (JsonArray before, JsonArray now) => before.SelectMany(
                (element, index) =>
                    now.Select(candidate => Losses(element, candidate, mayChange, $"{path}/{index}").ToList())
                        .MinBy(losses => losses.Count)
                    ?? [$"{path}/{index} is gone"]
            ),
            _ => JsonNode.DeepEquals(earlier, today)
                ? []
                : [$"{path} was {earlier?.ToJsonString()} and is {today?.ToJsonString()}"],
        };
}
