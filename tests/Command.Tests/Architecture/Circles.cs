namespace Minter.Tests.Command.Architecture;

internal static class Circles
{
    /// <summary>The uses from whose used folder a way leads back to the user's.</summary>
    public static List<T> Among<T>(IEnumerable<T> uses, Func<T, string> userOf, Func<T, string> usedOf)
    {
        var all = uses.ToList();
        var usedBy = all.ToLookup(userOf, usedOf);
        var reachedFrom = all.Select(usedOf).Distinct().ToDictionary(folder => folder, folder => Reach(folder, []));
        return all.FindAll(use => reachedFrom[usedOf(use)].Contains(userOf(use)));

        HashSet<string> Reach(string folder, HashSet<string> reached)
        {
            foreach (var next in usedBy[folder].Where(reached.Add))
            {
                Reach(next, reached);
            }

            return reached;
        }
    }
}
