// Follows a head through a corridor set, and prints what shows after each step.
using System;
using System.IO;
using System.Linq;
using Worldkiln;

static class Walker
{
    static void Main(string[] arguments)
    {
        var set = new CorridorSet(Json.Parse(File.ReadAllText(arguments[1]))["corridors"]);
        double[][] points = Json.Parse(Console.In.ReadToEnd()).Map(point => point.Numbers);
        var journey = new Journey(set, 5, points[0][0], points[0][1]);
        foreach (double[] point in points)
        {
            journey.Follow(point[0], point[1]);
            journey.Wait(0.07);
            var row = journey.View().SelectMany(shown => set.sections[shown.section].portals
                .Where(id => set.portals[id].HasDoor)
                .SelectMany(id => new[]
                {
                    journey.NumberOnDoor(shown, id), (int)Math.Round(100 * journey.Openness(id)),
                })
                .Concat(shown.gates).Concat(shown.exits).Concat(new[] { shown.section }));
            var color = Enumerable.Range(0, 3).Select(
                channel => (int)Math.Round(255 * CorridorSet.ColorOf(journey.RoomNumber, channel)));
            var state = new[] { (int)(4 * journey.Darkness()), journey.RoomNumber };
            Console.WriteLine($"[{string.Join(",", state.Concat(color).Concat(row))}]");
        }
    }
}
