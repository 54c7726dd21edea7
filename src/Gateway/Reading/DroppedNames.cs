using Minter.Gateway.Errors;

namespace Minter.Gateway.Reading;

/// <summary>The names of the first few fields and headers of a request that are not forwarded.</summary>
internal sealed class DroppedNames
{
    private const int Most = 20;

    /// <summary>Null while nothing is dropped.</summary>
    public List<string>? Names { get; private set; }

    public void Add(string name)
    {
        name = Refuse.Excerpt(name);
        if ((Names ??= []).Count < Most && !Names.Contains(name))
        {
            Names.Add(name);
        }
    }
}
